//! The counts from which a page's place and its id are predicted.

/// An id's step has at most so many bits after its leading one.
pub const LONGEST_STEP: usize = 31;
/// So many of them are predicted. The others are as likely to be 0 as 1.
pub const PREDICTED_BITS: usize = 3;

/// Where the next page of the content is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// It is the next of those that did not move.
    Stays,
    /// It lies right after the last page that moved.
    Follows,
    /// It is any of the moved pages that are left.
    Jumps,
}

/// How often a decision went each way of late.
#[derive(Clone, Copy, Default)]
pub struct Counts([u32; 2]);

impl Counts {
    /// That of a yes, out of 65536.
    pub fn chance(self) -> u32 {
        let [no, yes] = self.0;
        (2 * yes + 1) * 32768 / (no + yes + 1)
    }

    pub fn learn(&mut self, yes: bool) {
        self.0[usize::from(yes)] += 1;
        if self.0[0] + self.0[1] > 1023 {
            self.0 = self.0.map(|count| count / 2);
        }
    }
}

#[derive(Default)]
pub struct Odds {
    /// Whether a page moved, and whether it jumps. Both by the ways of the last page and of the last that moved.
    pub ways: [[[Counts; 2]; 3]; 3],
    /// By a step's length so far: whether it is longer, at 0, and then the tree of its first bits.
    pub steps: [[Counts; 1 << PREDICTED_BITS]; LONGEST_STEP + 1],
}
