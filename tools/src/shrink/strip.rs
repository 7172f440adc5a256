//! Drops the tokens that make no difference to a release build of the program in one file.

use super::tokens::{Token, near, print};
use super::{counted, items};

const IDLE_ATTRIBUTES: [&str; 11] = [
    "doc",
    "allow",
    "expect",
    "warn",
    "deny",
    "forbid",
    "must_use",
    "non_exhaustive",
    "no_std",
    "rustfmt",
    "macro_use",
];

/// The conditions that never hold in the zip.
const LEFT_OUT: [&str; 2] = ["cfg(test)", "cfg(feature=\"std\")"];

pub fn strip(tokens: &[Token]) -> Vec<Token> {
    let mut kept = Vec::new();
    let mut index = 0;
    while index < tokens.len() {
        let (length, replacement) = rewrite(&tokens[index..], near(tokens, index, -1));
        kept.extend(replacement);
        index += length;
    }
    kept
}

/// Says how many tokens at the start of `rest` give way to what.
fn rewrite(rest: &[Token], before: &Token) -> (usize, Vec<Token>) {
    let word = |text: &str| Token::Word(text.to_owned());
    let text = |token: &Token| print(token.inside(), &[]);
    match rest {
        [hash, bang, attribute, ..] if hash.is("#") && bang.is("!") && attribute.opens('[') => (3, vec![]),
        [hash, attribute, ..] if hash.is("#") && LEFT_OUT.contains(&text(attribute).as_str()) => {
            (items::first_length(rest), vec![])
        }
        [hash, attribute, ..] if hash.is("#") && attribute.opens('[') => {
            let is_idle = near(attribute.inside(), 0, 0).is_any(&IDLE_ATTRIBUTES);
            (2, if is_idle { vec![] } else { vec![hash.clone(), frozen(attribute)] })
        }
        [public, reach, ..] if public.is("pub") && ["crate", "super"].contains(&text(reach).as_str()) => (2, vec![]),
        [public, ..] if public.is("pub") => (1, vec![]),
        [first, second, ..] if first.is("extern") && second.is("crate") => (items::first_length(rest), vec![]),
        [first, abi, functions, ..] if first.is("extern") && functions.opens('{') => {
            (3, vec![first.clone(), abi.clone(), frozen(&Token::Group('{', strip(functions.inside())))])
        }
        [Token::Word(name), bang, _, end, ..] if name.starts_with("debug_assert") && bang.is("!") && end.is(";") => {
            (4, vec![])
        }
        [name, bang, arguments, ..] if name.is("cfg") && bang.is("!") => {
            (3, vec![name.clone(), bang.clone(), frozen(arguments)])
        }
        // The build with rustc alone has no Cargo to set this. The whole workspace has one version.
        [name, _, variable, ..] if name.is("env") && text(variable) == "\"CARGO_PKG_VERSION\"" => {
            (3, vec![Token::Verbatim(format!("{:?}", env!("CARGO_PKG_VERSION")))])
        }
        // The one file is src/main.rs, however deep the module was.
        [name, bang, path, ..] if name.is("include_bytes") && text(path).starts_with("\"../") => {
            let path = Token::Verbatim(format!("\"../{}", text(path)[1..].trim_start_matches("../")));
            (3, vec![name.clone(), bang.clone(), Token::Group('(', vec![path])])
        }
        [name, message, ..] if before.is(".") && name.is("expect") && text(message).starts_with('"') => {
            (2, vec![word("unwrap"), Token::Group('(', vec![])])
        }
        // A feature's name is for the reader.
        [name, Token::Group('(', arguments), ..] if name.is("named") && text(&rest[1]).starts_with('"') => {
            let mut value = strip(&arguments[2..]);
            value.pop_if(|last| last.is(","));
            (2, vec![Token::Group('(', value)])
        }
        [name, bang, functions, ..] if name.is("counted") && bang.is("!") && functions.opens('{') => {
            (3, counted::expand(&strip(functions.inside())))
        }
        // The prelude of `std` has these.
        [root, _, module, next, ..] if root.is("alloc") && module.is("vec") && !before.is("use") => {
            (if next.is("!") { 2 } else { 4 }, vec![])
        }
        [root, path, ..] if root.is_any(&["core", "alloc"]) && path.is("::") && !before.is("::") => {
            (1, vec![word("std")])
        }
        [dollar, root, ..] if dollar.is("$") && root.is("crate") => (1, vec![]),
        // After a dot, `0.0` is two fields of tuples.
        [Token::Verbatim(number), ..]
            if number.starts_with(|first: char| first.is_ascii_digit()) && !before.is(".") =>
        {
            (1, vec![Token::Verbatim(shortest_spelling(&number.replace('_', "")))])
        }
        [Token::Group(bracket, inside), ..] => {
            let mut inside = strip(inside);
            // The comma of `(x,)` makes it a tuple.
            let needs_comma = *bracket == '(' && inside.iter().filter(|token| token.is(",")).count() == 1;
            inside.pop_if(|last| last.is(",") && !needs_comma);
            (1, vec![Token::Group(*bracket, inside)])
        }
        _ => (1, rest[..1].to_vec()),
    }
}

/// Decimal, unless that is longer, and with no zero after the point.
fn shortest_spelling(number: &str) -> String {
    let in_radix = |prefix, radix| u128::from_str_radix(number.strip_prefix(prefix)?, radix).ok();
    let decimal = in_radix("0x", 16).or_else(|| in_radix("0b", 2)).map(|value| value.to_string());
    if number.ends_with(".0") {
        return number.trim_end_matches('0').to_owned();
    }
    decimal.filter(|decimal| decimal.len() <= number.len()).unwrap_or_else(|| number.to_owned())
}

/// A group whose words belong to the compiler or to the C library, and so must never be renamed.
fn frozen(group: &Token) -> Token {
    let Token::Group(bracket, inside) = group else { return group.clone() };
    Token::Group(*bracket, vec![Token::Verbatim(print(inside, &[]))])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shrink::tokens::parse;

    #[test]
    fn a_file_beside_src_is_included_from_the_top_of_src() {
        let included = strip(&parse("include_bytes!(\"../../tables/a.bin\")").unwrap());
        assert_eq!(print(&included, &[]), "include_bytes!(\"../tables/a.bin\")");
    }

    #[test]
    fn a_named_feature_is_its_value_and_numbers_are_short() {
        let stripped = strip(&parse("named(\"sum\", a.0.0 + 1.0,) * 0xFF").unwrap());
        assert_eq!(print(&stripped, &[]), "(a.0.0+1.)*255");
    }

    #[test]
    fn drops_what_a_release_build_ignores() {
        let source = "//! Module.\n/// Item.\n#[must_use] #[inline] pub(crate) fn f(a: u8, b: u8,) -> (u32,) {
            debug_assert!(a < b); (core::hint::black_box(1_000),) } #[cfg(test)] mod tests { fn t() {} }
            #[cfg(feature = \"std\")] pub use reader::{Decoder};";
        let expected = "#[inline]fn f(a:u8,b:u8)->(u32,){(std::hint::black_box(1000),)}";
        assert_eq!(print(&strip(&parse(source).unwrap()), &[]), expected);
    }
}
