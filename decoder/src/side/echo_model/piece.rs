//! A piece of text with placeholders, as the echo model sees it.

use super::recent::{Plain, is_placeholder};
use crate::side::tokens::{Token, tokens};
use alloc::{vec, vec::Vec};

// The kinds of token: one that never echoes, one that may but is spelled out, and a placeholder.
pub const PLAIN: u32 = 0;
const SPELLED: u32 = 1;
const ECHO: u32 = 2;

pub struct Piece {
    /// An echo's token gets its real word once that is known.
    pub tokens: Vec<Token>,
    outlines: Vec<Outline>,
    /// The tokens that are echoes or may echo, in order.
    pub places: Vec<u32>,
}

/// What is known of a token before any echo is.
#[derive(Clone, Copy, Default)]
struct Outline {
    kind: u32,
    mask: u32,
}

/// A token near a place.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub word: u32,
    pub gap: u32,
    pub kind: u32,
    /// Its word if it is plain, and otherwise only its capital.
    pub mask: u32,
    /// 1 if it has one.
    pub capital: u32,
}

/// The token at a place, and those that the model sees from there.
#[derive(Clone, Copy)]
pub struct Around {
    pub third_before: Neighbour,
    pub second_before: Neighbour,
    pub before: Neighbour,
    pub this: Neighbour,
    pub after: Neighbour,
    pub second_after: Neighbour,
}

impl Piece {
    #[inline(always)]
    pub fn new(text: &[u8], plain: &Plain) -> Self {
        let tokens = tokens(text);
        let (mut outlines, mut places, mut count) = (vec![Outline::default(); tokens.len()], vec![0; tokens.len()], 0);
        for (at, (&token, outline)) in tokens.iter().zip(&mut outlines).enumerate() {
            let kind = SPELLED * u32::from(plain.may_echo(token)) + ECHO * u32::from(is_placeholder(text, token));
            let word_if_plain = token.word * u32::from(kind == PLAIN);
            *outline = Outline { kind, mask: word_if_plain | token.capital() };
            // Each token is written, and only a place is kept: a branch here could not be foreseen.
            places[count] = at as u32;
            count += usize::from(kind != PLAIN);
        }
        places.truncate(count);
        Self { tokens, outlines, places }
    }

    #[inline(always)]
    pub fn is_echo(&self, at: usize) -> bool {
        self.outlines[at].kind == ECHO
    }

    #[inline(always)]
    pub fn around(&self, at: usize) -> Around {
        let (tokens, outlines) = (&self.tokens[at - 3..][..6], &self.outlines[at - 3..][..6]);
        let near = |step: usize| {
            let (token, Outline { kind, mask }) = (tokens[step], outlines[step]);
            Neighbour { word: token.word, gap: token.gap, kind, mask, capital: token.capital() }
        };
        Around {
            third_before: near(0),
            second_before: near(1),
            before: near(2),
            this: near(3),
            after: near(4),
            second_after: near(5),
        }
    }
}
