//! Decisions and numbers that are predicted by counting, for the wrappers' own streams.

use crate::base::arithmetic::Decoder;

/// A number has at most so many bits after its leading one.
const LONGEST: usize = 31;
/// So many of them are predicted. The others are as likely to be 0 as 1.
const PREDICTED_BITS: usize = 3;

/// How often a decision went each way of late.
#[derive(Clone, Copy, Default)]
pub struct Counts([u32; 2]);

impl Counts {
    pub fn read(&mut self, coder: &mut Decoder) -> bool {
        let [no, yes] = self.0;
        let is_yes = coder.decide((2 * yes + 1) * 32768 / (no + yes + 1));
        self.0[usize::from(is_yes)] += 1;
        if no + yes >= 1023 {
            self.0 = self.0.map(|count| count / 2);
        }
        is_yes
    }
}

/// By a number's length so far: whether it is longer, at 0, and then the tree of its first bits.
#[derive(Default)]
pub struct Numbers([[Counts; 1 << PREDICTED_BITS]; LONGEST + 1]);

impl Numbers {
    /// Decodes a number from 1 up: its length, and then its bits.
    pub fn read(&mut self, coder: &mut Decoder) -> u32 {
        let mut length = 0;
        while length < LONGEST && self.0[length][0].read(coder) {
            length += 1;
        }
        let mut number = 1;
        for _ in 0..length.min(PREDICTED_BITS) {
            number = 2 * number + u32::from(self.0[length][number as usize].read(coder));
        }
        let rest = length.saturating_sub(PREDICTED_BITS);
        number << rest | coder.uniform(1 << rest)
    }
}
