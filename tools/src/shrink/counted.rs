//! Expands the decoder's macro `counted!`, because the later steps must see the functions and constants in it.

use super::items;
use super::tokens::{Token, parse};

/// Each function, after the constants for its list's length and named places.
pub fn expand(functions: &[Token]) -> Vec<Token> {
    let mut code = Vec::new();
    for function in items::split(functions) {
        // What has another shape is left for the compiler to complain about.
        code.extend(expand_one(function).unwrap_or(function.to_vec()));
    }
    code
}

fn expand_one(function: &[Token]) -> Option<Vec<Token>> {
    let (body, heading) = function.split_last()?;
    let (list, lets) = body.inside().split_last()?;
    let (mut code, mut entries) = (Vec::new(), Vec::new());
    for (place, mut entry) in list.inside().split(|token| token.is(",")).enumerate() {
        if let [value @ .., arrow, name] = entry
            && arrow.is("=>")
        {
            code.extend(constant(name, place)?);
            entry = value;
        }
        entries.push(entry);
    }
    code.extend(constant(heading.last()?.inside().last()?, entries.len())?);
    let list = Token::Group('[', entries.join(&Token::Operator(",".into())));
    Some([&code, heading, &[Token::Group('{', [lets, &[list]].concat())]].concat())
}

fn constant(name: &Token, value: usize) -> Option<Vec<Token>> {
    parse(&format!("const {}: usize = {value};", name.word()?)).ok()
}

#[cfg(test)]
mod tests {
    use crate::shrink::strip::strip;
    use crate::shrink::tokens::{parse, print};

    #[test]
    fn a_list_gives_its_length_and_its_named_places() {
        let source =
            "counted! { pub fn f(a: u8) -> [u8; N] { let b = a; [a, g(a, b) => G, 2,] } fn h() -> [u8; M] { [1] } }";
        let expected = "const G:usize=1;const N:usize=3;fn f(a:u8)->[u8;N]{let b=a;[a,g(a,b),2]}\
            const M:usize=1;fn h()->[u8;M]{[1]}";
        assert_eq!(print(&strip(&parse(source).unwrap()), &[]), expected);
    }
}
