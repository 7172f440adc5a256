//! The echo model: names the recent word that each placeholder stands for, from the text on both sides.

mod buckets;
mod features;
mod odds;
mod predictor;
mod proposals;
mod recent;
mod scores;
mod settings;

use crate::base::arithmetic::Decoder;
use crate::base::varint;
use crate::base::vector::Vector;
use crate::error::{Result, require};
use alloc::vec::Vec;
use features::Piece;
pub use predictor::Predictor;
use recent::LISTED_BITS;
pub use recent::Plain;
pub use settings::Settings;

/// An upper bound on the bytes that the predictor of a lane takes.
pub fn memory(bytes: usize, settings: Settings) -> usize {
    (5 << 18) + 128 * settings::remembered(bytes) + 16 * settings.buckets(bytes)
}

/// Reads the list of plain words: how far each key is beyond the one before.
pub fn read_plain(mut list: &[u8]) -> Result<Plain> {
    let (mut plain, mut next) = (Plain::new(), 0);
    while !list.is_empty() {
        let step = varint::read(&mut list)?;
        require(step < (1 << LISTED_BITS) - next)?;
        plain.insert(next + step);
        next += step + 1;
    }
    Ok(plain)
}

/// Writes a piece with its words to `out`, and returns how many echoes it had.
#[inline(always)]
pub fn restore<V: Vector>(
    predictor: &mut Predictor,
    plain: &Plain,
    coder: &mut Decoder,
    text: &[u8],
    out: &mut Vec<u8>,
) -> usize {
    let (mut piece, mut copied, mut count) = (Piece::new(text, plain), 0, 0);
    while let Some(token) = predictor.predict::<V>(text, &piece) {
        let odds = &predictor.odds;
        let column = coder.choose(16, |column| odds.columns[column]) % 16;
        let slot = 16 * coder.choose(odds.scores.len(), |shelf| odds.shelves[shelf][column]) + column;
        predictor.observe::<V>(&mut piece, slot);
        let (mut spelling, length) = predictor.recent.spellings[slot];
        spelling[0] ^= 32 * (token.word & 1) as u8;
        out.extend_from_slice(&text[copied..token.start as usize]);
        out.extend_from_slice(&spelling[..length]);
        (copied, count) = (token.end as usize, count + 1);
    }
    out.extend_from_slice(&text[copied..]);
    count
}
