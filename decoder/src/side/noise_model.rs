//! The noise model: bytes that the BWT can do little for, stored or predicted from the last two at most.

use crate::base::arithmetic::{Decoder, ONE};
use crate::base::hash::top_bits;
use crate::base::varint::take;
use crate::error::{Result, require};
use alloc::{vec, vec::Vec};

const MOST_ORDERS: usize = 3;
const SLOT_BITS: u32 = 20;
/// The limit on a slot's counts is stated in this unit.
const LIMIT_UNIT: u16 = 128;
/// The most memory that `decode` takes beside its result: four bytes a slot.
pub const MEMORY: u64 = 4 << SLOT_BITS;

/// Decodes a noise stream of `size` bytes.
pub fn decode(mut stream: &[u8], size: usize) -> Result<Vec<u8>> {
    let orders = take(&mut stream, 1)?[0] as usize;
    if orders == 0 {
        return require(stream.len() == size).map(|_| stream.to_vec());
    }
    require(orders <= MOST_ORDERS)?;
    let weight = take(&mut stream, 1)?[0] as u32 + 1;
    let limit = (take(&mut stream, 1)?[0] as u16 + 1) * LIMIT_UNIT;
    let mut coder = Decoder::new(stream);
    let mut slots = vec![[0u16; 2]; 1 << SLOT_BITS];
    let mut text = Vec::with_capacity(size);
    // The last bytes, where the line began, and where it would end if it were as long as the one before.
    let (mut history, mut line_start, mut line_end) = (0, 0, 0usize);
    for place in 0..size {
        let to_line_end = line_end.wrapping_sub(place).min(2);
        let mut byte = 0;
        // Each half of a byte keeps to 16 slots, which saves cache misses. The second half's context has the first.
        for half in 0..2 {
            let contexts = [0, 1, 2].map(|order| {
                let context = ((history % (1 << (8 * order)) * 4 + order) * 4 + to_line_end) * 32 + half + byte;
                top_bits(context as u64, SLOT_BITS)
            });
            let mut node = 1;
            for _ in 0..4 {
                let mut chance = ONE / 2;
                for context in &contexts[..orders] {
                    let [no, yes] = slots[context ^ node].map(u32::from);
                    chance = (chance * weight + yes * ONE) / (weight + no + yes);
                }
                let bit = coder.decide(chance.max(1)) as u16;
                for context in &contexts[..orders] {
                    let [no, yes] = slots[context ^ node];
                    slots[context ^ node] = [no + 1 - bit, yes + bit].map(|count| count >> (no + yes >= limit) as u16);
                }
                node = node * 2 + bit as usize;
            }
            byte = byte * 16 + node - 16;
        }
        coder.check()?;
        text.push(byte as u8);
        history = history << 8 | byte;
        if byte as u8 == b'\n' {
            (line_start, line_end) = (place + 1, 2 * place + 1 - line_start);
        }
    }
    coder.finish().map(|_| text)
}
