//! Capital flags and word codes: a shorter spelling of a text, with its dictionary in front.

mod free;
mod square;
mod token;

use crate::base::variant::Edition;
use crate::component::count_model::is_letter;

/// A text with fewer common words than this is not prose.
const FEWEST_WORDS: usize = 48;

// A byte's role in the respelled text.
const LITERAL: u8 = 0;
/// Stands for a word.
const WORD: u8 = 1;
/// Stands for a word together with the trail after it.
const LEAD: u8 = 2;
/// The next byte is itself.
const ESCAPE: u8 = 3;
/// The next letter is a capital.
const CAPITAL: u8 = 4;
/// The next run of letters is all capitals.
const ALL_CAPITALS: u8 = 5;
/// Added to the role of a byte that may follow a lead.
const TRAIL: u8 = 8;

/// Respells `text`, unless it is not the kind of text that gains by it.
pub fn respell(text: &[u8], frequencies: &[u32; 256], edition: Edition) -> Option<Vec<u8>> {
    let parts = match edition {
        Edition::First => square::respell(text, frequencies),
        Edition::Second => free::respell(text, frequencies),
    }?;
    (parts.iter().map(Vec::len).sum::<usize>() < text.len()).then(|| parts.concat())
}

/// The bytes that can be given roles, rarest first. The capitals always can, since the flags replace them.
fn spare_bytes(frequencies: &[u32; 256], size: usize) -> Vec<u8> {
    let uses = |byte: u8| if byte.is_ascii_uppercase() { 0 } else { frequencies[usize::from(byte)] as usize };
    let mut bytes: Vec<u8> =
        (0..=255).filter(|&byte| is_letter(byte) && !byte.is_ascii_lowercase() && uses(byte) <= size / 4096).collect();
    bytes.sort_by_key(|&byte| uses(byte));
    bytes
}
