//! Decisions and numbers that are predicted by counting, for the wrappers' own streams.

use crate::base::arithmetic::Encoder;

/// A number has at most so many bits after its leading one.
const LONGEST: usize = 31;
/// So many of them are predicted. The others are as likely to be 0 as 1.
const PREDICTED_BITS: usize = 3;

/// How often a decision went each way of late.
#[derive(Clone, Copy, Default)]
pub struct Counts([u32; 2]);

impl Counts {
    pub fn write(&mut self, coder: &mut Encoder, is_yes: bool) {
        let [no, yes] = self.0;
        coder.decide((2 * yes + 1) * 32768 / (no + yes + 1), is_yes);
        self.0[usize::from(is_yes)] += 1;
        if no + yes >= 1023 {
            self.0 = self.0.map(|count| count / 2);
        }
    }
}

/// By a number's length so far: whether it is longer, at 0, and then the tree of its first bits.
#[derive(Default)]
pub struct Numbers([[Counts; 1 << PREDICTED_BITS]; LONGEST + 1]);

impl Numbers {
    /// Codes a number from 1 up: its length, and then its bits.
    pub fn write(&mut self, coder: &mut Encoder, number: u32) {
        let length = number.ilog2() as usize;
        for shorter in 0..LONGEST.min(length + 1) {
            self.0[shorter][0].write(coder, shorter < length);
        }
        let rest = length.saturating_sub(PREDICTED_BITS);
        for bit in (rest..length).rev() {
            self.0[length][number as usize >> (bit + 1)].write(coder, number >> bit & 1 == 1);
        }
        coder.uniform(1 << rest, number % (1 << rest));
    }
}
