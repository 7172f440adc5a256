//! The moved pages that have yet to be put back, by their places in the inner block.

use alloc::vec::Vec;

pub struct Pool {
    /// The places, in no particular order.
    pub places: Vec<u32>,
    /// Where each place is among those, or was.
    pub ranks: Vec<u32>,
}

impl Pool {
    pub fn new(count: u32) -> Self {
        Self { places: (0..count).collect(), ranks: (0..count).collect() }
    }

    /// Takes a place out, and returns whether it was there.
    pub fn take(&mut self, place: u32) -> bool {
        let rank = self.ranks.get(place as usize).map_or(usize::MAX, |&rank| rank as usize);
        let is_there = self.places.get(rank) == Some(&place);
        if is_there {
            self.ranks[self.places[self.places.len() - 1] as usize] = rank as u32;
            self.places.swap_remove(rank);
        }
        is_there
    }
}
