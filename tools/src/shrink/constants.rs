//! Puts the values of constants in place of their names, where that is shorter.

use super::expressions::INTEGERS;
use super::tokens::{Symbol, Token, near, substitute, symbols_in};

/// A constant that is a plain number gives way to its value, unless that is long and much used. Its definition is left
/// for `prune`.
pub fn inline(items: &mut [Vec<Token>]) {
    let uses = symbols_in(&items.concat());
    let mut waiting: Vec<_> = (0..items.len()).collect();
    // One constant's value may make another's known.
    while let Some((place, (symbol, value))) =
        waiting.iter().enumerate().find_map(|(place, &index)| Some((place, definition(&items[index])?)))
    {
        let own = waiting.remove(place);
        let count = uses.iter().filter(|&&used| used == symbol).count() - 1;
        let digits = value.find(['u', 'i', 'f']).unwrap_or(value.len());
        if count == 1 || count * digits.saturating_sub(2) <= 60 {
            let others = items.iter_mut().enumerate().filter(|&(index, _)| index != own);
            others.for_each(|(_, item)| substitute(item, &Token::Symbol(symbol), &Token::Verbatim(value.clone())));
            items.iter_mut().for_each(fold_casts);
        }
    }
}

/// `7u8 as u32` becomes `7u32`.
fn fold_casts(list: &mut Vec<Token>) {
    for index in (0..list.len()).rev() {
        if let Token::Group(_, inside) = &mut list[index] {
            fold_casts(inside);
        } else if let [Token::Verbatim(_), cast, Token::Word(kind), ..] = &list[index..]
            && cast.is("as")
            && !near(list, index, -1).is_any(&["!", "."])
            && INTEGERS.contains(&kind.as_str())
            && let Some(number) = evaluate(&list[index..=index]).filter(|&number| fits(number, kind))
        {
            let folded = Token::Verbatim(format!("{number}{kind}"));
            list.splice(index..index + 3, [folded]);
        }
    }
}

fn definition(item: &[Token]) -> Option<(Symbol, String)> {
    match item {
        [keyword, Token::Symbol(symbol), _, Token::Word(kind), _, value @ .., _] if keyword.is("const") => {
            Some((*symbol, literal(value, kind)?))
        }
        _ => None,
    }
}

/// The value of an expression as one literal, whose suffix keeps its type.
fn literal(expression: &[Token], kind: &str) -> Option<String> {
    match expression {
        [Token::Verbatim(byte)] if byte.starts_with("b'") => Some(byte.clone()),
        [Token::Verbatim(number)] if kind == "f32" => Some(format!("{}{kind}", number.trim_end_matches('.'))),
        _ => evaluate(expression)
            .filter(|&value| INTEGERS.contains(&kind) && fits(value, kind))
            .map(|value| format!("{value}{kind}")),
    }
}

/// Whether no bit was shifted out of the type, on any machine. A negative number would need parentheses.
fn fits(value: u128, kind: &str) -> bool {
    let bits: u32 = kind[1..].parse().unwrap_or(32);
    value.checked_shr(bits - u32::from(kind.starts_with('i'))).unwrap_or(0) == 0
}

/// The value of an expression of whole numbers, none of them negative.
fn evaluate(expression: &[Token]) -> Option<u128> {
    match expression {
        [Token::Verbatim(number)] => number.split(['u', 'i']).next()?.parse().ok(),
        [Token::Group('(', inside)] => evaluate(inside),
        _ => {
            let loosest_first: [&[&str]; 3] = [&["<<"], &["+", "-"], &["*", "/"]];
            let at = loosest_first.iter().find_map(|signs| expression.iter().rposition(|token| token.is_any(signs)))?;
            let (left, right) = (evaluate(&expression[..at])?, evaluate(&expression[at + 1..])?);
            match &expression[at] {
                sign if sign.is("<<") => left.checked_mul(2u128.checked_pow(right.try_into().ok()?)?),
                sign if sign.is("+") => left.checked_add(right),
                sign if sign.is("-") => left.checked_sub(right),
                sign if sign.is("*") => left.checked_mul(right),
                _ => left.checked_div(right),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shrink::tokens::parse;

    #[test]
    fn values_follow_rusts_precedence_and_stay_within_their_types() {
        let value = |source, kind| literal(&parse(source).unwrap(), kind);
        assert_eq!(value("20 - 4 - 2 * 3usize", "usize").unwrap(), "10usize");
        assert_eq!(value("1 << 2 + (9 / 2)", "u8").unwrap(), "64u8");
        assert_eq!(value("64.", "f32").unwrap(), "64f32");
        assert_eq!(value("0.5", "f32").unwrap(), "0.5f32");
        for unknown in ["3 << 7", "1 - 2", "1 | 2 + 1", "LIMIT + 1"] {
            assert_eq!(value(unknown, "u8"), None);
        }
    }
}
