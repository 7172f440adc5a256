//! The extra features: hashed contexts that only a large text has enough counts to learn, and the time to pay for.
//!
//! Besides c and a, they know b, the byte of the large side's largest child, and d, the byte of the next group.

use super::features::{Sides, Spelling};
use super::network::{Network, Selection};

pub const EXTRAS_OF_SPLIT: usize = 3;
pub const EXTRAS_OF_COUNT: usize = 6;

#[inline(always)]
pub fn of_split(network: &Network, spelling: Spelling, sides: Sides) -> Selection<0, EXTRAS_OF_SPLIT> {
    let (a, b) = (u32::from(sides.small_child.byte), u32::from(sides.large_child.byte));
    let hashed = [
        // long-right: a with the last three bytes of w.
        network.hashed_rows(5, spelling.end) + a as usize,
        // large-right: b with the last two.
        network.hashed_rows(6, u32::from(sides.large_children > 1) << 16 | spelling.end & 0xFFFF) + b as usize,
        // rival-children: a against b, with the last one.
        network.hashed_rows(7, (spelling.end & 255) << 8 | b) + a as usize,
    ];
    Selection { dense: [], hashed }
}

#[inline(always)]
pub fn of_count(network: &Network, spelling: Spelling, sides: Sides, c: u8, d: u8) -> Selection<0, EXTRAS_OF_COUNT> {
    let (a, b) = (u32::from(sides.small_child.byte), u32::from(sides.large_child.byte));
    let words = u32::from(spelling.shape >> 6) << 8;
    let hashed = [
        // long-left: c with the first three bytes of w.
        network.hashed_rows(8, spelling.start) + c as usize,
        // across: c with the last two.
        network.hashed_rows(9, spelling.end & 0xFFFF) + c as usize,
        // right-triple: c and a together, with the last one.
        network.hashed_rows(10, (spelling.end & 255) << 8 | a) + c as usize,
        // large-pair: c and b together, with the words between them.
        network.hashed_rows(11, u32::from(sides.large_children > 1) << 10 | words | b) + c as usize,
        // next-pair: d and a together, likewise.
        network.hashed_rows(12, words | a) + d as usize,
        // rival-groups: c against d, with the first byte of w.
        network.hashed_rows(13, (spelling.start & 255) << 8 | u32::from(d)) + c as usize,
    ];
    Selection { dense: [], hashed }
}
