//! The speller: a small network that scores every symbol, and so learns what goes together in words never seen.
//!
//! The rows of its hints are summed and clipped at zero, and each symbol reads that sum through its own head.

use super::alphabet::SYMBOLS;
use super::features::HINTS;
use super::scores::{BUT_WEAR, ONE_LESSON, Scores, WEAR, step};
use crate::base::hash::place_wide;
use crate::base::logarithm::worn;
use crate::base::vector::{Row, Vector, prefetch};
use crate::side::tokens::seeds;
use alloc::vec::Vec;

// A row's rate falls with the square root of its wear, and the heads' with that of the model's age, each to a floor.
const FIRST_RATE: i32 = 240_000;
const LEAST_RATE: i32 = 1000;
const FIRST_WEAR: u32 = 64;
const FIRST_HEAD_RATE: i32 = 24_000;
const LEAST_HEAD_RATE: i32 = 1000;

pub struct Speller {
    pub rows: Vec<Row>,
    /// A head for each symbol, and another for each that follows an escape.
    pub heads: Vec<Row>,
    /// The rows, the first head and the clipped sum of the last prediction.
    used: [usize; HINTS],
    first_head: usize,
    hidden: Row,
}

impl Speller {
    pub fn new(rows: usize) -> Self {
        let mut rows = seeds(rows, 9);
        rows.iter_mut().for_each(|row| row.0[WEAR] = 0);
        Self { rows, heads: seeds(2 * SYMBOLS, 11), used: [0; HINTS], first_head: 0, hidden: Row::default() }
    }

    #[inline(always)]
    pub fn prefetch(&self, hint: u64) {
        prefetch(&self.rows, place_wide(hint, self.rows.len()));
    }

    #[inline(always)]
    pub fn score<V: Vector>(&mut self, hints: [u64; HINTS], is_escaped: u32) -> [V; 2] {
        let mut sum = V::splat(0);
        for (used, hint) in self.used.iter_mut().zip(hints) {
            *used = place_wide(hint, self.rows.len());
            sum = sum.add(self.rows[*used].load());
        }
        let hidden = sum.gate(sum).gate(BUT_WEAR.load());
        (self.hidden.0, self.first_head) = (hidden.store(), SYMBOLS * is_escaped as usize);
        let heads = &self.heads[self.first_head..][..SYMBOLS];
        [hidden.dots(&heads[..16]), hidden.dots(&heads[16..])]
    }

    #[inline(always)]
    pub fn learn<V: Vector>(&mut self, errors: &Scores, age: u32, dither: V) {
        let (hidden, mut gradient) = (self.hidden.load::<V>(), V::splat(0));
        let direction = hidden.scale(V::splat(LEAST_HEAD_RATE + worn(FIRST_HEAD_RATE, age)));
        for (symbol, head) in self.heads[self.first_head..][..SYMBOLS].iter_mut().enumerate() {
            gradient = gradient.add(head.load::<V>().scale(V::splat(errors.get(symbol))));
            head.learn(step(direction, errors.get(symbol), dither));
        }
        let gradient = gradient.gate(hidden);
        for used in self.used {
            let row = &mut self.rows[used];
            let rate = LEAST_RATE + worn(FIRST_RATE, FIRST_WEAR + row.0[WEAR] as u32);
            // As `Row::learn`, but the wear feels no pull.
            let pull = row.load::<V>().scale(V::splat(-4)).gate(BUT_WEAR.load());
            row.add(step(gradient, rate, dither).add(pull).add(ONE_LESSON.load()));
        }
    }
}
