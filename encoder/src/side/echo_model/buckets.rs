//! The buckets: for each context, the last few words that were seen there.

use crate::base::hash::place;
use crate::base::vector::prefetch;
use alloc::{vec, vec::Vec};

/// The words in a bucket.
pub const DEPTH: usize = 3;
const TAG_BITS: u32 = u16::BITS;
/// A bucket's low bits hold its words' tags. The rest are its check.
const ALL_TAG_BITS: u32 = DEPTH as u32 * TAG_BITS;
const TAGS: u64 = (1 << ALL_TAG_BITS) - 1;

pub struct Buckets(Vec<u64>);

/// The tags of a bucket's words, the latest lowest.
#[derive(Clone, Copy)]
pub struct Tags(u64);

/// The bits that tell whose a bucket is, in their place: as many of the context's lowest as fit above the tags.
#[inline(always)]
fn check(context: u32) -> u64 {
    u64::from(context) << ALL_TAG_BITS
}

impl Buckets {
    pub fn new(count: usize) -> Self {
        Self(vec![0; count])
    }

    #[inline(always)]
    pub fn prefetch(&self, context: u32) {
        prefetch(&self.0, place(context, self.0.len()));
    }

    /// The tags in a context's bucket: none, if another context has taken it.
    #[inline(always)]
    pub fn get(&self, context: u32) -> Tags {
        let bucket = self.0[place(context, self.0.len())];
        let is_ours = bucket & !TAGS == check(context);
        Tags((bucket & TAGS) * u64::from(is_ours))
    }

    /// Puts a word first in a context's bucket, and pushes the last one out.
    #[inline(always)]
    pub fn note(&mut self, context: u32, tag: u16) {
        let (place, older) = (place(context, self.0.len()), self.get(context).0 << TAG_BITS & TAGS);
        self.0[place] = check(context) | older | u64::from(tag);
    }
}

impl Tags {
    /// How many words there are.
    #[inline(always)]
    pub fn fill(self) -> u32 {
        (u64::BITS - self.0.leading_zeros()).div_ceil(TAG_BITS)
    }

    /// The tag of the word that has `rank` later ones, or 0.
    #[inline(always)]
    pub fn at(self, rank: usize) -> u16 {
        (self.0 >> (TAG_BITS * rank as u32)) as u16
    }
}
