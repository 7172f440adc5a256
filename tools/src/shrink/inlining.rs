//! Says `#[inline(always)]` once for a whole run of functions, through a macro.

use super::items;
use super::tokens::{Token, parse};

/// No symbol gets such a name.
const MACRO: &str = "I_";

fn is_inlined(item: &[Token]) -> bool {
    item[0].is("#") && item[1].inside() == [Token::Verbatim("inline(always)".into())]
}

/// The macro's definition.
pub fn definition() -> String {
    format!("macro_rules!{MACRO}{{($($e:item)*)=>{{$(#[inline(always)]$e)*}}}}")
}

/// Joins items, with each run of inlined functions in one call of the macro. In an `impl` they all go last.
pub fn join<'a>(items: impl IntoIterator<Item = &'a [Token]>) -> Vec<Token> {
    let items: Vec<_> = items.into_iter().collect();
    let mut code = Vec::new();
    for run in items.chunk_by(|one, next| is_inlined(one) && is_inlined(next)) {
        let mut item = run[0].to_vec();
        if is_inlined(&item) {
            item = parse(&format!("{MACRO}!")).expect("a call is Rust");
            item.push(Token::Group('{', run.iter().flat_map(|function| &function[2..]).cloned().collect()));
        } else if let Some(block) = items::block_at(&item, items::keyword_index(&item)) {
            let mut members = items::split(run[0][block.body].inside());
            members.sort_by_key(|member| is_inlined(member));
            item[block.body] = Token::Group('{', join(members));
        }
        code.extend(item);
    }
    code
}
