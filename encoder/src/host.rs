//! What the caller lends to the encoder: an ear for progress.

use crate::options::Transform;

/// A step of encoding a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Choosing the transform.
    Choice,
    /// Coding the digits, beside the other stages.
    Digits,
    /// Replacing words and capitals by codes.
    Words,
    /// Sorting the suffixes.
    Bwt,
    /// Coding the counts.
    Walk,
}

/// The encoder's surroundings. No method can change the archive.
pub trait Host: Sync {
    /// Hears which transforms a block is about to be coded in. Those that split off the same main stream share one pass
    /// of its stages, and each that takes the digits out has a pass of [`Stage::Digits`].
    fn plan(&self, _transforms: &[Transform]) {}

    /// Hears that `done` of `total` bytes have passed a stage. Each stage starts at 0 and ends at `total`.
    fn progress(&self, _stage: Stage, _done: usize, _total: usize) {}

    /// Whether the processor's vector instructions may be used, if it has them.
    fn allows_vectors(&self) -> bool {
        true
    }
}

/// A host that ignores progress.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quiet;

impl Host for Quiet {}
