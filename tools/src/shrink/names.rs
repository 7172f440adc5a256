//! Chooses the short names.
//!
//! Every function and every struct starts again from the same letters, so that alike code becomes equal text, which
//! deflate then stores once.

use super::symbols::{Kind, Space, Symbols, is_listed};
use super::tokens::{Symbol, Token, each_list, symbols_in};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

/// The letters that are commonest in Rust's own words come first, as they have the shortest Huffman codes.
const LETTERS: &str = "etlsiunrfamocpdzhbgvwxykjq";

/// Returns the new name of each symbol.
pub fn assign(code: &[Token], symbols: &Symbols) -> Vec<String> {
    let mut kept = BTreeSet::new();
    each_list(code, &mut |list| kept.extend(list.iter().filter_map(Token::word)));
    let is_free =
        |name: &String| !kept.contains(name.as_str()) && !is_listed("language", name) && !is_listed("members", name);
    let small: Vec<_> = candidates(LETTERS).filter(is_free).collect();
    // Constants and types keep a capital, so that no variable in a pattern can turn into one of them.
    let capital: Vec<_> =
        candidates(&LETTERS.to_uppercase()).filter(|name| is_free(name) && name != "Eq" && name != "Fn").collect();

    let mut names = vec![String::new(); symbols.list.len()];
    let lives = lives(code, symbols);
    for symbol in naming_order(code, symbols) {
        let overlaps =
            |&rival: &Symbol| lives[rival].start < lives[symbol].end && lives[symbol].start < lives[rival].end;
        let taken: BTreeSet<_> = rivals(symbol, symbols).filter(overlaps).map(|rival| &names[rival]).collect();
        let choices = if symbols.list[symbol].1.starts_with(char::is_uppercase) { &capital } else { &small };
        names[symbol] = choices.iter().find(|name| !taken.contains(name)).expect("two letters suffice").clone();
    }
    names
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
    let life = |(symbol, (kind, name)): (Symbol, &(Kind, String))| {
        let first = uses.iter().position(|&used| used == symbol).unwrap_or(0);
        let last = uses.iter().rposition(|&used| used == symbol).unwrap_or(0);
        // One that is never used must still differ from the rest of its pattern.
        let is_used = first < last && !name.starts_with('_');
        if matches!(kind, Kind::Local(_)) && is_used && !functions.contains(&symbol) {
            first..last + 1
        } else {
            0..uses.len()
        }
    };
    symbols.list.iter().enumerate().map(life).collect()
}

fn candidates(initials: &str) -> impl Iterator<Item = String> {
    let pairs = initials.chars().flat_map(|first| LETTERS.chars().map(move |second| format!("{first}{second}")));
    initials.chars().map(String::from).chain(pairs)
}

/// Members by their number of uses, then fields and variables as they appear, then items by their number of uses.
fn naming_order(code: &[Token], symbols: &Symbols) -> Vec<Symbol> {
    let uses = symbols_in(code);
    let mut seen = BTreeSet::new();
    let mut order: Vec<_> = uses.iter().copied().filter(|&symbol| seen.insert(symbol)).collect();
    order.sort_by_cached_key(|&symbol| {
        let count = Reverse(uses.iter().filter(|&&used| used == symbol).count());
        match symbols.list[symbol].0 {
            Kind::Member => (0, count),
            Kind::Field | Kind::Local(_) => (1, Reverse(0)),
            Kind::Item(_) => (2, count),
        }
    });
    order
}

/// The symbols whose names `symbol` may not have.
fn rivals(symbol: Symbol, symbols: &Symbols) -> impl Iterator<Item = Symbol> {
    let is_member = symbols.list[symbol].0 == Kind::Member;
    let is_in_trait = symbols.spaces.get(&Space::Traits).is_some_and(|members| members.contains(&symbol));
    let applies = move |(space, members): &(&Space, &BTreeSet<Symbol>)| match space {
        Space::Traits => is_member,
        Space::MembersOf(_) if is_in_trait => true,
        _ => members.contains(&symbol),
    };
    symbols.spaces.iter().filter(applies).flat_map(|(_, members)| members.iter().copied())
}
