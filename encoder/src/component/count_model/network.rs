//! The network behind the count model, in 16-bit integers. It learns as it codes.
//!
//! The rows that the features select are summed and clipped at zero. Each decision has its own head: a row whose dot
//! product with that sum is the decision's logit. A feature's weight of 1 is 2^11, and a head's is 2^13.

use super::features::{COUNT_FEATURES, FIRST_EXTRA, NAMES, SPLIT_FEATURES};
use crate::base::arithmetic::ONE;
use crate::base::vector::{Vector, prefetch};
use crate::lab;

/// The number of the first dense feature of a count...
pub const OF_COUNT: usize = 0;
/// ...and of a split.
pub const OF_SPLIT: usize = COUNT_FEATURES;
/// The heads come after the dense features, as if they were one more.
const HEADS: usize = COUNT_FEATURES + SPLIT_FEATURES;
/// Splits between changes of the learning rates.
const RATE_PERIOD: u32 = 256;
/// Lessons from one fading to the next: a prime, so that no rhythm of splits and counts spares a kind of row.
const FADE_PERIOD: u32 = 2039;
/// What is left of a weight when it fades, out of 2^15.
const FADE: i32 = 32768 - 64;

/// Sixteen weights, aligned so that no row straddles two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Row(pub [i16; 16]);

/// The rows that some features select: dense ones by their values, hashed ones by their places in the table.
pub struct Selection<const DENSE: usize, const HASHED: usize> {
    pub dense: [i32; DENSE],
    pub hashed: [usize; HASHED],
}

#[derive(Clone)]
pub struct Network {
    /// 256 rows for each dense feature, then the heads.
    pub dense: Box<[Row; Self::DENSE_ROWS]>,
    /// Whether the extra features are in use.
    pub extras: bool,
    hashed: Vec<Row>,
    hash_shift: u32,
    splits: u32,
    /// The calls of `learn` since the last fading.
    lessons: u32,
    dense_rate: i32,
    hashed_rate: i32,
    head_rate: i32,
    /// Decides how updates are rounded, so that those below one unit are not lost on average.
    dither: u32,
    /// One bit for each feature in `NAMES` that is being measured by leaving it out.
    left_out: u32,
}

impl Network {
    pub const DENSE_ROWS: usize = (HEADS + 1) * 256;

    /// A network with all weights zero, for a component of `size` bytes. Any `boost`, up to 3, turns on the extra
    /// features, and doubles the hashed rows so many times.
    pub fn new(size: usize, boost: u32) -> Self {
        let hash_bits = Self::hash_bits(size) + boost;
        Self {
            dense: vec![Row::default(); Self::DENSE_ROWS].try_into().ok().expect("the length is the array's"),
            extras: boost > 0,
            hashed: vec![Row::default(); (1 << hash_bits) + 256],
            hash_shift: 32 - hash_bits,
            splits: 0,
            lessons: 0,
            dense_rate: 0,
            hashed_rate: 0,
            head_rate: 0,
            dither: 0,
            left_out: NAMES.iter().rev().fold(0, |mask, name| mask << 1 | u32::from(lab::without(name))),
        }
    }

    /// The hashed rows grow with the size at first, then with its square root.
    pub fn hash_bits(size: usize) -> u32 {
        (size.ilog2().max(10) - 4).min(size.ilog2() / 2 + 7).min(20)
    }

    /// The largest size of a weight among the dense features, the heads and the hashed features.
    pub fn largest_weights(&self) -> [u16; 3] {
        let (features, heads) = self.dense.split_at(HEADS * 256);
        [features, heads, &self.hashed]
            .map(|rows| rows.iter().flat_map(|row| row.0).map(i16::unsigned_abs).fold(0, u16::max))
    }

    /// Counts a split. The rates fall with the square root of that count, each to its floor.
    #[inline(always)]
    pub fn age(&mut self) {
        if self.splits % RATE_PERIOD == 0 {
            let age = self.splits.isqrt() as i32;
            self.dense_rate = 300 + 4000 * 200 / (200 + age);
            self.hashed_rate = 5000 + 11000 * 200 / (200 + age);
            self.head_rate = 150 + 4000 * 120 / (120 + age);
        }
        self.splits += 1;
    }

    /// Adds the selected rows to `sum`. The selection's dense features begin at number `first`.
    #[inline(always)]
    pub fn sum<V: Vector, const DENSE: usize, const HASHED: usize>(
        &self,
        mut sum: V,
        first: usize,
        selection: &Selection<DENSE, HASHED>,
    ) -> V {
        for (feature, &value) in selection.dense.iter().enumerate() {
            if self.uses(first + feature) {
                sum = sum.add(V::load(self.dense[dense_row(first + feature, value)].0));
            }
        }
        // In `NAMES` a count's hashed features come before a split's. The extras, with no dense rows, come last.
        let (start, end) = if DENSE == 0 { (FIRST_EXTRA, NAMES.len()) } else { (HEADS, FIRST_EXTRA) };
        let first_hashed = if first == OF_SPLIT { end - HASHED } else { start };
        for (feature, &row) in selection.hashed.iter().enumerate() {
            if self.uses(first_hashed + feature) {
                sum = sum.add(V::load(self.hashed[row].0));
            }
        }
        sum
    }

    /// Moves the selected rows along `gradient`. A split's dense rows, which see the sum of many, move at half rate.
    #[inline(always)]
    pub fn learn<V: Vector, const DENSE: usize, const HASHED: usize>(
        &mut self,
        gradient: V,
        first: usize,
        selection: &Selection<DENSE, HASHED>,
    ) {
        // Weights that cancel each other could drift apart for ever, so rows fade a little as they are used.
        self.lessons += 1;
        if self.lessons == FADE_PERIOD {
            self.lessons = 0;
            for (feature, &value) in selection.dense.iter().enumerate() {
                self.dense[dense_row(first + feature, value)].fade::<V>();
            }
            for &row in &selection.hashed {
                self.hashed[row].fade::<V>();
            }
        }
        let step = self.step(gradient, if first == OF_SPLIT { self.dense_rate / 2 } else { self.dense_rate });
        let dense = &mut *self.dense;
        for (feature, &value) in selection.dense.iter().enumerate() {
            dense[dense_row(first + feature, value)].add(step);
        }
        let step = self.step(gradient, self.hashed_rate);
        for &row in &selection.hashed {
            self.hashed[row].add(step);
        }
    }

    /// The chance, out of `ONE`, that a decision is true.
    #[inline(always)]
    pub fn predict<V: Vector>(&self, head: u8, hidden: V) -> u32 {
        let logit = hidden.dot(V::load(self.dense[dense_row(HEADS, head.into())].0)) >> 19;
        SQUASH[(logit.clamp(-512, 511) + 512) as usize].into()
    }

    /// Teaches a head the outcome of its decision, and returns the gradient for the hidden sum.
    #[inline(always)]
    pub fn correct<V: Vector>(&mut self, head: u8, hidden: V, chance: u32, yes: bool) -> V {
        let error = (i32::from(yes) * ONE as i32 - chance as i32) >> 1;
        self.dither = self.dither.wrapping_add(GOLDEN);
        let step = self.step(hidden, (error * self.head_rate) >> 15);
        let row = &mut self.dense[dense_row(HEADS, head.into())];
        let gradient = V::load(row.0).scale(V::splat(error));
        row.add(step);
        gradient
    }

    #[inline(always)]
    fn step<V: Vector>(&self, direction: V, rate: i32) -> V {
        direction.scale(V::splat(rate)).add(V::splat((self.dither >> 28) as i32)).sixteenth()
    }

    #[inline(always)]
    pub fn prefetch<const HASHED: usize>(&self, rows: [usize; HASHED]) {
        for row in rows {
            prefetch(&self.hashed, row);
        }
    }

    /// The first of the 256 hashed rows that a feature's 24-bit key has, one for each byte.
    #[inline(always)]
    pub fn hashed_rows(&self, feature: u32, key: u32) -> usize {
        ((feature << 24 | key).wrapping_mul(GOLDEN) >> self.hash_shift) as usize
    }

    #[inline(always)]
    fn uses(&self, feature: usize) -> bool {
        !cfg!(feature = "lab") || self.left_out >> feature & 1 == 0
    }
}

impl Row {
    #[inline(always)]
    fn add<V: Vector>(&mut self, step: V) {
        self.0 = V::load(self.0).add(step).store();
    }

    #[inline(always)]
    fn fade<V: Vector>(&mut self) {
        self.0 = V::load(self.0).scale(V::splat(FADE)).store();
    }
}

#[inline(always)]
fn dense_row(feature: usize, value: i32) -> usize {
    feature * 256 + usize::from(value as u8)
}

/// 2^32 over the golden ratio: its multiples are evenly spread.
const GOLDEN: u32 = 0x9E37_79B1;

/// The logistic function, for logits from -16 to 16 in steps of 1/32.
static SQUASH: [u16; 1024] = {
    let mut table = [0; 1024];
    // e^-logit in units of 2^-32, at the middle of each step.
    let mut odds: u64 = 64520 << 16;
    let mut step = 0;
    while step < 512 {
        let chance = ((odds << 16) / (odds + (1 << 32))) as u16;
        table[511 - step] = if chance > 0 { chance } else { 1 };
        table[512 + step] = table[511 - step].wrapping_neg();
        odds = (odds * 63520) >> 16;
        step += 1;
    }
    table
};
