//! The network that turns features into a weight for each of the ten digits, and learns as it codes.
//!
//! A feature selects one row for each candidate digit. A candidate's rows are summed, clipped at zero and folded into
//! a score, and a softmax over the scores gives the weights. All of it is `f32` in a fixed order, so it is exact.

use super::contexts::hash;
use std::array::from_fn;

/// What each of the seven hidden units adds to the score. Learning these too gains nothing.
const OUTPUT: [f32; 8] = [0.5, -0.5, 0.5, -0.5, 0.5, -0.5, 0.5, 0.0];
/// The last number of a row is its wear, which grows with the errors met and slows its learning (AdaGrad).
const WEAR: usize = 7;
/// No number of a row passes this, so a row never stops learning.
const LIMIT: f32 = 64.0;
/// An error below this is mostly skipped, and now and then rounded up to it: on average it counts in full.
const SMALL: f32 = 0.125;

/// Candidate `d` selects row `first + states[d]`. The states past the tenth only fill a vector.
#[derive(Clone, Copy)]
pub struct Feature {
    pub first: usize,
    pub states: [u8; 16],
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Row([f32; 8]);

pub struct Network {
    rows: Vec<Row>,
    /// For each candidate, how its score moved with each hidden unit in the last prediction.
    slopes: [[f32; 8]; 10],
    /// For each candidate, whether it was the digit, less its predicted chance.
    pub errors: [f32; 10],
    dither: u8,
}

impl Network {
    pub fn new(rows: usize) -> Self {
        let start = |row, unit| if unit == WEAR { 2.0 } else { hash(0, (row * 8 + unit) as u32) as i8 as f32 / 4096.0 };
        let rows = (0..rows).map(|row| Row(from_fn(|unit| start(row, unit)))).collect();
        Self { rows, slopes: [[0.0; 8]; 10], errors: [0.0; 10], dither: 0 }
    }

    /// The weight of the digits below each digit, and last the weight of all ten.
    #[inline(always)]
    pub fn predict(&mut self, features: &[Feature]) -> [u32; 11] {
        let mut hidden = [[0.0; 8]; 10];
        for feature in features {
            let rows = &self.rows[feature.first..][..256];
            for (sums, state) in hidden.iter_mut().zip(feature.states) {
                let Row(row) = rows[usize::from(state)];
                for unit in 0..8 {
                    sums[unit] += row[unit];
                }
            }
        }
        let (mut scores, mut best) = ([0.0; 16], f32::MIN);
        for (digit, sums) in hidden.iter().enumerate() {
            let slopes = from_fn(|unit| if sums[unit] > 0.0 { OUTPUT[unit] } else { 0.0 });
            self.slopes[digit] = slopes;
            let pairs: [f32; 4] = from_fn(|unit| sums[unit] * slopes[unit] + sums[unit + 4] * slopes[unit + 4]);
            scores[digit] = (pairs[0] + pairs[2]) + (pairs[1] + pairs[3]);
            best = if scores[digit] > best { scores[digit] } else { best };
        }
        let mut weights = [0; 16];
        for (weight, score) in weights.iter_mut().zip(scores) {
            // (1 + x / 32) ^ 32 stands in for the exponential.
            let mut power = (1.0 + (score - best) / 32.0).max(0.5);
            for _ in 0..5 {
                power *= power;
            }
            // From 2 to 4, the low bits of a float count steps of 2^-22.
            *weight = ((power + 2.0).to_bits() & 0x7f_ffff) + 1;
        }
        let mut below = [0; 11];
        for digit in 0..10 {
            below[digit + 1] = below[digit] + weights[digit];
        }
        self.errors = from_fn(|digit| weights[digit] as i32 as f32 / -(below[10] as f32));
        below
    }

    /// Learns from the errors of the last prediction, which was made from `features`.
    #[inline(always)]
    pub fn learn(&mut self, features: &[Feature]) {
        self.dither = self.dither.wrapping_add(157);
        let threshold = (f32::from(self.dither) + 0.5) * (SMALL / 256.0);
        let mut pending = 0u32;
        for digit in 0..10 {
            pending |= u32::from(self.errors[digit].abs() > threshold) << digit;
        }
        while pending > 0 {
            let digit = pending.trailing_zeros() as usize;
            pending &= pending - 1;
            let error = self.errors[digit].abs().max(SMALL).copysign(self.errors[digit]);
            let mut steps = self.slopes[digit];
            steps[WEAR] = error;
            let steps = steps.map(|slope| slope * error / 4.0);
            for feature in features {
                let Row(row) = &mut self.rows[feature.first + usize::from(feature.states[digit])];
                let wear = row[WEAR];
                for unit in 0..8 {
                    let moved = row[unit] + steps[unit] / wear;
                    row[unit] = if moved < LIMIT { moved } else { LIMIT };
                }
            }
        }
    }
}
