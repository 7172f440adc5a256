//! For each context, the marks of the last gaps that had it.

use crate::base::hash::place;
use crate::base::vector::prefetch;
use alloc::{vec, vec::Vec};

/// A history is a 1 and then the marks of up to four gaps, the latest lowest. An unknown one is 0.
const HISTORY_BITS: u32 = 9;
/// The 1 of a history that has all four.
const FULL: u32 = 1 << (HISTORY_BITS - 1);

/// A slot has a history, and above it a check.
pub struct Histories(Vec<u16>);

/// The bits that tell whose a slot is, in their place.
#[inline(always)]
fn check(key: u32) -> u16 {
    (key << HISTORY_BITS) as u16
}

impl Histories {
    pub fn new(count: usize) -> Self {
        Self(vec![0; count])
    }

    #[inline(always)]
    pub fn prefetch(&self, key: u32) {
        prefetch(&self.0, place(key, self.0.len()));
    }

    #[inline(always)]
    pub fn get(&self, key: u32) -> u32 {
        let history = u32::from(self.0[place(key, self.0.len())] ^ check(key));
        let is_ours = history < 1 << HISTORY_BITS;
        history * u32::from(is_ours)
    }

    /// Adds a gap's marks to the `history` that `get` gave.
    #[inline(always)]
    pub fn note(&mut self, key: u32, history: u32, marks: u32) {
        let (slot, longer) = (place(key, self.0.len()), history.max(1) << 2 | marks);
        let last_four = FULL + longer % FULL;
        self.0[slot] = check(key) | longer.min(last_four) as u16;
    }
}
