//! Drops the items and methods that the binary never uses, such as the library's conveniences.

use super::items;
use super::tokens::{Symbol, Token, symbols_in};

pub fn prune(code: &mut Vec<Vec<Token>>) {
    let mut used = Vec::new();
    loop {
        let live: Vec<_> = code.iter().filter_map(|item| live_part(item, &used)).collect();
        let mut reached = symbols_in(&live.concat());
        reached.sort_unstable();
        reached.dedup();
        if reached == used {
            *code = live;
            return;
        }
        used = reached;
    }
}

/// What is needed of an item, given the symbols known to be used.
fn live_part(item: &[Token], used: &[Symbol]) -> Option<Vec<Token>> {
    let is_dead = |tokens: &[Token], name: Option<usize>| {
        name.is_some_and(|name| matches!(tokens[name], Token::Symbol(symbol) if !used.contains(&symbol)))
    };
    let is_allocator = item.iter().any(|token| token.inside() == [Token::Verbatim("global_allocator".into())]);
    if is_dead(item, items::name_index(item)) && !is_allocator {
        return None;
    }
    let mut item = item.to_vec();
    if let Some(block) = items::block_at(&item, items::keyword_index(&item)) {
        if is_dead(&item, block.type_name) {
            return None;
        }
        let mut members = items::split(item[block.body].inside());
        members.retain(|member| !is_dead(member, items::name_index(member)));
        item[block.body] = Token::Group('{', members.concat());
    }
    Some(item)
}
