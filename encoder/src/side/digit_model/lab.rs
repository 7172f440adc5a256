//! Names the digit model's features, so that each can be left out to measure what it is worth.

use super::{
    network::Feature,
    predictor::{PLACE, ROWS},
};
use crate::base::feature::without;

/// The contexts that keep histories on the full path, in their pairs.
const HISTORIES: [[&str; 2]; 8] = [
    ["form", "after-32"],
    ["exact-6", "exact-16"],
    ["before-36", "last-of-length"],
    ["last", "last-two"],
    ["word-before", "word-after"],
    ["words-before", "after-8"],
    ["exact-3", "after-3"],
    ["around", "field"],
];

/// The features from the place on.
const OTHERS: [&str; 9] =
    ["place", "ages", "direct-form", "direct-around", "near-alike", "near-in-field", "in-step", "in-ratio", "follower"];

#[derive(Default)]
pub struct LeftOut {
    /// Features, each with the bits of its states that are left out.
    states: Vec<(usize, u8)>,
    gates: bool,
}

impl LeftOut {
    pub fn from_environment() -> Self {
        let halves = (2..).zip(HISTORIES).flat_map(|(index, [high, low])| [(high, index, 0xf0), (low, index, 0x0f)]);
        let wholes = (PLACE..).zip(OTHERS).map(|(index, name)| (name, index, 0xff));
        let states = halves.chain(wholes).filter(|part| without(part.0)).map(|(_, index, bits)| (index, bits));
        Self { states: states.collect(), gates: without("gates") }
    }

    /// Makes what is left out tell nothing.
    #[inline(always)]
    pub fn blank(&self, gates: &mut Vec<usize>, features: &mut [Feature]) {
        if !cfg!(feature = "lab") {
            return;
        }
        if self.gates {
            gates.clear();
        }
        for &(index, bits) in &self.states {
            features[index].first = index * ROWS;
            features[index].states.iter_mut().for_each(|state| *state &= !bits);
        }
    }
}
