//! The leanings: contexts that each learn a score for every symbol. The scores are summed.

use super::features::LEANINGS;
use super::scores::{BUT_WEAR, ONE_LESSON, Scores, WEAR, step};
use crate::base::hash::place_wide;
use crate::base::logarithm::worn;
use crate::base::vector::{Vector, prefetch};
use alloc::{vec, vec::Vec};

// A row's rate falls with the square root of its wear, to a floor.
const FIRST_RATE: i32 = 10_000;
const LEAST_RATE: i32 = 70;
const FIRST_WEAR: u32 = 8;

pub struct Leanings {
    /// The rarest symbol, q, has no score here: its place holds the row's wear.
    pub rows: Vec<Scores>,
    /// The rows of the last prediction.
    used: [usize; LEANINGS],
}

impl Leanings {
    pub fn new(rows: usize) -> Self {
        Self { rows: vec![Scores::default(); rows], used: [0; LEANINGS] }
    }

    #[inline(always)]
    pub fn prefetch(&self, context: u64) {
        prefetch(&self.rows, place_wide(context, self.rows.len()));
    }

    #[inline(always)]
    pub fn score<V: Vector>(&mut self, contexts: &[u64]) -> [V; 2] {
        let [mut low, mut high] = [V::splat(0); 2];
        for (used, &context) in self.used.iter_mut().zip(contexts) {
            *used = place_wide(context, self.rows.len());
            let row = self.rows[*used].load();
            (low, high) = (low.add(row[0]), high.add(row[1]));
        }
        [low, high.gate(BUT_WEAR.load())]
    }

    /// Teaches the `count` rows of the last prediction.
    #[inline(always)]
    pub fn learn<V: Vector>(&mut self, count: usize, errors: &Scores, dither: V) {
        let errors = errors.load::<V>();
        for &used in &self.used[..count] {
            let row = &mut self.rows[used];
            let (rate, [low, high]) =
                (LEAST_RATE + worn(FIRST_RATE, FIRST_WEAR + row.0[1][WEAR] as u32), row.load::<V>());
            let high_step = step(errors[1], rate, dither).gate(BUT_WEAR.load()).add(ONE_LESSON.load());
            *row = Scores::of([low.add(step(errors[0], rate, dither)), high.add(high_step)]);
        }
    }
}
