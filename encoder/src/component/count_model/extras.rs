//! The extra features: hashed contexts that only a large text has enough counts to learn, and the time to pay for.

use super::network::{Network, Selection};
use super::node::{Sides, Spelling};
use crate::base::counted::counted;
use crate::base::feature::named;

pub type OfCount = Selection<0, OF_COUNT>;

#[inline(always)]
pub fn of_split(network: &Network, spelling: Spelling, sides: Sides) -> Selection<0, OF_SPLIT> {
    Selection { dense: [], hashed: rows_of_split(network, spelling, sides) }
}

#[inline(always)]
pub fn of_count(network: &Network, spelling: Spelling, sides: Sides, c: u8, d: u8) -> OfCount {
    Selection { dense: [], hashed: rows_of_count(network, spelling, sides, c, d) }
}

counted! {
    #[inline(always)]
    pub fn rows_of_split(network: &Network, spelling: Spelling, sides: Sides) -> [usize; OF_SPLIT] {
        let (a, b) = (u32::from(sides.small_child.byte), u32::from(sides.large_child.byte));
        let row = |number, key, byte: u32| network.hashed_rows(number, key) + byte as usize;
        [
            // a with the last three bytes of w.
            named("long-right", row(5, spelling.end, a)),
            // b with the last two.
            named("large-right", row(6, u32::from(sides.large_children > 1) << 16 | spelling.end & 0xFFFF, b)),
            // a against b, with the last one.
            named("rival-children", row(7, (spelling.end & 255) << 8 | b, a)),
        ]
    }

    #[inline(always)]
    pub fn rows_of_count(network: &Network, spelling: Spelling, sides: Sides, c: u8, d: u8) -> [usize; OF_COUNT] {
        let (a, b) = (u32::from(sides.small_child.byte), u32::from(sides.large_child.byte));
        let words = u32::from(spelling.shape >> 6) << 8;
        let row = |number, key, byte: u8| network.hashed_rows(number, key) + usize::from(byte);
        [
            // c with the first three bytes of w.
            named("long-left", row(8, spelling.start, c)),
            // c with the last two.
            named("across", row(9, spelling.end & 0xFFFF, c)),
            // c and a together, with the last one.
            named("right-triple", row(10, (spelling.end & 255) << 8 | a, c)),
            // c and b together, with the words between them.
            named("large-pair", row(11, u32::from(sides.large_children > 1) << 10 | words | b, c)),
            // d and a together, likewise.
            named("next-pair", row(12, words | a, d)),
            // c against d, with the first byte of w.
            named("rival-groups", row(13, (spelling.start & 255) << 8 | u32::from(d), c)),
        ]
    }
}
