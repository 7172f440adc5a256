//! Seeded numbers. The golden vectors' inputs are made from them, so the sequence must never change.

/// The SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    /// The next number below `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((mixed >> 32) * bound as u64) >> 32) as usize
    }

    /// One of `items`, all being equally likely.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// One of `items`, the earlier ones being likelier.
    pub fn favour<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        let bound = 1 + self.below(items.len());
        self.pick(&items[..bound])
    }

    /// `length` bytes drawn evenly from `alphabet`.
    pub fn text(&mut self, length: usize, alphabet: &[u8]) -> Vec<u8> {
        (0..length).map(|_| *self.pick(alphabet)).collect()
    }

    /// `length` bytes drawn evenly from all 256.
    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.below(256) as u8).collect()
    }
}
