//! The buckets: for each context, the last few words that were seen there.

use crate::base::hash::place;
use crate::base::vector::prefetch;
use alloc::{vec, vec::Vec};

/// The words in a bucket.
pub const DEPTH: usize = 3;

/// A bucket is the words' tags, the latest lowest, and above them 16 bits that tell whose it is.
pub struct Buckets(Vec<u64>);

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
    pub fn get(&self, context: u32) -> u64 {
        let bucket = self.0[place(context, self.0.len())];
        bucket & (u64::MAX >> 16) & u64::from((bucket >> 48) as u16 == context as u16).wrapping_neg()
    }

    /// Puts a word first in a context's bucket, and pushes the last one out.
    #[inline(always)]
    pub fn note(&mut self, context: u32, tag: u16) {
        let place = place(context, self.0.len());
        self.0[place] = self.get(context) << 32 >> 16 | u64::from(tag) | u64::from(context) << 48;
    }
}
