//! The link model: puts the brackets of wiki links back, from the words on both sides.

mod predictor;

use crate::base::arithmetic::Decoder;
use crate::base::vector::Vector;
use crate::side::tokens::tokens;
use alloc::vec::Vec;
pub use predictor::Predictor;
use predictor::{CLOSES, OPENS, table_lengths};

/// An upper bound on the bytes that the predictor of a lane takes.
pub fn memory(bytes: usize) -> usize {
    let (rows, histories) = table_lengths(bytes);
    (1 << 19) + 32 * rows + 2 * histories
}

/// Writes a piece with its brackets to `out`, and returns how many pairs it got.
#[inline(always)]
pub fn restore<V: Vector>(predictor: &mut Predictor, coder: &mut Decoder, text: &[u8], out: &mut Vec<u8>) -> usize {
    let (tokens, mut copied) = (tokens(text), 0);
    for (at, marks) in predictor.code::<V>(text, &tokens, |_, _, chance| coder.decide(chance)) {
        for (mark, place, brackets) in [(CLOSES, tokens[at - 1].end, b"]]"), (OPENS, tokens[at].start, b"[[")] {
            if marks & mark > 0 {
                out.extend_from_slice(&text[copied..place as usize]);
                out.extend_from_slice(brackets);
                copied = place as usize;
            }
        }
    }
    out.extend_from_slice(&text[copied..]);
    (out.len() - text.len()) / 2
}
