//! Writes a noise stream.

use super::counts::each_bit;
use crate::base::arithmetic::{Encoder, ONE};

/// The limit on a slot's counts is stated in this unit.
pub const LIMIT_UNIT: u16 = 128;

/// How a noise stream is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// How many contexts are blended. With none, the bytes are stored.
    pub orders: usize,
    /// The chance from the shorter contexts counts as so many sightings in the next: 1 to 256.
    pub weight: u16,
    /// A slot's counts are halved when their sum is over this: 1 to 256 units.
    pub limit: u16,
}

impl Settings {
    pub const STORED: Self = Self { orders: 0, weight: 1, limit: LIMIT_UNIT };
}

/// Codes `text`, or stores it if that is as small.
pub fn encode(text: &[u8], Settings { orders, weight, limit }: Settings) -> Vec<u8> {
    if orders > 0 {
        let mut coder = Encoder::default();
        each_bit(text, orders, limit, |seen, bit| {
            let chance = seen[..orders].iter().fold(ONE / 2, |chance, counts| {
                let [no, yes] = counts.map(u32::from);
                (chance * u32::from(weight) + yes * ONE) / (u32::from(weight) + no + yes)
            });
            coder.decide(chance.max(1), bit);
        });
        let header = [orders as u8, (weight - 1) as u8, (limit / LIMIT_UNIT - 1) as u8];
        let stream = [&header[..], &coder.finish()].concat();
        if stream.len() <= text.len() {
            return stream;
        }
    }
    [&[0], text].concat()
}
