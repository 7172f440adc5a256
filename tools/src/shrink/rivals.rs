//! Which symbols may not share a name.

use super::items;
use super::symbols::{Kind, Space, Symbols};
use super::tokens::{Symbol, Token, each_list, symbols_in};
use std::collections::BTreeSet;
use std::ops::Range;

/// The symbols that name a type and no value. Rust looks them up apart from functions and variables.
pub fn pure_types(items: &[Vec<Token>]) -> BTreeSet<Symbol> {
    let pure_type = |item: &Vec<Token>| {
        let keyword = &item[items::keyword_index(item)];
        let is_pure = keyword.is_any(&["enum", "trait", "type"]) || keyword.is("struct") && item.last()?.opens('{');
        if let Token::Symbol(symbol) = item[items::name_index(item)?] { is_pure.then_some(symbol) } else { None }
    };
    items.iter().filter_map(pure_type).collect()
}

/// For each symbol, those whose names it may not have.
pub fn rivals(code: &[Token], symbols: &Symbols, pure_types: &BTreeSet<Symbol>) -> Vec<Vec<Symbol>> {
    let lives = lives(code, symbols);
    let mut rivals = vec![BTreeSet::new(); symbols.list.len()];
    let mut oppose = |one: Symbol, other: Symbol| {
        let overlap = lives[one].start < lives[other].end && lives[other].start < lives[one].end;
        // A capitalised symbol may be a type too, or stand where one could.
        let is_apart =
            |kind, value: Symbol| pure_types.contains(&kind) && symbols.list[value].1.starts_with(char::is_lowercase);
        if one != other && overlap && !is_apart(one, other) && !is_apart(other, one) {
            rivals[one].insert(other);
            rivals[other].insert(one);
        }
    };
    for space in symbols.spaces.values() {
        space.iter().for_each(|&one| space.range(..one).for_each(|&other| oppose(one, other)));
    }
    for &in_trait in symbols.spaces.get(&Space::Traits).into_iter().flatten() {
        let members = (0..symbols.list.len()).filter(|&symbol| symbols.list[symbol].0 == Kind::Member);
        members.for_each(|member| oppose(in_trait, member));
    }
    rivals.into_iter().map(Vec::from_iter).collect()
}

/// The stretch of the text, counted in symbols, over which each symbol needs its name.
///
/// A variable is bound before it is used, so a later one may hide it once its last use has passed.
fn lives(code: &[Token], symbols: &Symbols) -> Vec<Range<usize>> {
    let mut functions = BTreeSet::new();
    each_list(code, &mut |list| {
        functions.extend(list.windows(2).filter(|pair| pair[0].is("fn")).flat_map(|pair| symbols_in(&pair[1..])));
    });
    let uses = symbols_in(code);
    let mut lives = vec![0..0; symbols.list.len()];
    for (place, &symbol) in uses.iter().enumerate() {
        let (life, (kind, name)) = (&mut lives[symbol], &symbols.list[symbol]);
        let is_variable = matches!(kind, Kind::Local(_)) && !name.starts_with('_') && !functions.contains(&symbol);
        *life = if is_variable { (if life.end == 0 { place } else { life.start })..place + 1 } else { 0..uses.len() };
    }
    // One that is never used must still differ from the rest of its pattern.
    lives.into_iter().map(|life| if life.len() == 1 { 0..uses.len() } else { life }).collect()
}
