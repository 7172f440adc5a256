//! Whether echoes will pay in a block, going by the words of a few long pieces.
//!
//! They gain 1% to 8% on long texts whose words come in bursts: articles, source code, dictionaries. They lose up to 4%
//! on binary data, on a text too short to learn from, and on one that is nearly all boilerplate.

use crate::side::decomposition::main_stream;
use crate::side::echo_model::Plain;
use crate::side::link_model;
use crate::side::tokens::{mix, tokens};
use std::collections::HashSet;

/// Below this size the echo model never repays its learning,
const SMALLEST_BLOCK: usize = 1 << 15;
/// and from this size on it does, in any text of words. Wiki text needs a quarter of it.
const SURE_BLOCK: usize = 1 << 22;
/// The sample has up to so many pieces, of this size.
const PIECES: usize = 16;
const PIECE: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlook {
    Poor,
    /// Only coding the block each way can tell.
    Doubtful,
    Good,
}

pub fn outlook(content: &[u8]) -> Outlook {
    if content.len() < SMALLEST_BLOCK {
        return Outlook::Poor;
    }
    let pieces = content.chunks((content.len() / PIECES).max(PIECE)).map(|part| &part[..part.len().min(PIECE)]);
    let (mut bytes, mut reused, mut phrases) = (0, 0, HashSet::new());
    for piece in pieces {
        bytes += piece.len();
        if is_text(piece) {
            reused += count_reused_words(piece, &mut phrases);
        }
    }
    let is_long = content.len() >= SURE_BLOCK || content.len() >= SURE_BLOCK / 4 && link_model::pays(content);
    match () {
        // Prose has a reused word in about 20 bytes, and a new phrase in about 7.
        () if reused < bytes / 200 => Outlook::Poor,
        () if is_long && reused >= bytes / 60 && phrases.len() >= bytes / 50 => Outlook::Good,
        () if content.len() < 4 * SURE_BLOCK => Outlook::Doubtful,
        // A very long block is not coded twice.
        () if phrases.len() >= bytes / 100 => Outlook::Good,
        () => Outlook::Poor,
    }
}

/// Whether under one byte in a hundred is a control code that text has no use for.
fn is_text(piece: &[u8]) -> bool {
    piece.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace()).count() <= piece.len() / 100
}

/// Counts the uses of words that could echo and that the piece had before. Adds its phrases of three words to `phrases`.
fn count_reused_words(piece: &[u8], phrases: &mut HashSet<u32>) -> usize {
    let (text, nothing_listed, mut seen) = (main_stream(piece), Plain::new(), HashSet::new());
    let tokens = tokens(&text);
    phrases.extend(tokens.array_windows().map(|[a, b, c]| mix(mix(a.word, b.word), c.word)));
    let words =
        tokens.into_iter().filter(|&token| nothing_listed.may_echo(token) && text[token.start as usize] != b'9');
    words.filter(|token| !seen.insert(token.word >> 1)).count()
}
