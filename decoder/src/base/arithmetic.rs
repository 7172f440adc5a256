//! The 32-bit binary arithmetic decoder.

use crate::base::select::select;
use crate::error::{Result, require};

/// Probabilities are counted out of this.
pub const ONE: u32 = 1 << 16;

/// Reads decisions from one coded stream.
pub struct Decoder<'a> {
    stream: &'a [u8],
    /// Bytes fetched so far. Past the stream's end they are zeros.
    fetched: usize,
    low: u32,
    span: u64,
    /// The code's distance from `low`.
    offset: u64,
    /// The next `buffered` bits of the stream, at the top of the word.
    buffer: u64,
    buffered: u32,
}

impl<'a> Decoder<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        let mut decoder = Self { stream, fetched: 0, low: 0, span: 1 << 32, offset: 0, buffer: 0, buffered: 0 };
        decoder.shift_in(32);
        decoder
    }

    /// Decodes a decision that is true with probability `chance / ONE`, where `0 < chance < ONE`.
    #[inline(always)]
    pub fn decide(&mut self, chance: u32) -> bool {
        let cut = (self.span * u64::from(chance)) >> 16;
        let yes = self.offset < cut;
        self.narrow(if yes { 0 } else { cut }, if yes { cut } else { self.span - cut });
        yes
    }

    /// Decodes one of several choices in a single step. Their `weights`, none of them 0, sum to `total`, at most 2^20.
    #[inline(always)]
    pub fn pick(&mut self, weights: &[i16], total: u32) -> usize {
        let (unit, mut skipped) = (self.span / u64::from(total), 0);
        for (choice, &weight) in weights[..weights.len() - 1].iter().enumerate() {
            let span = unit * weight as u64;
            if self.offset < skipped + span {
                self.narrow(skipped, span);
                return choice;
            }
            skipped += span;
        }
        self.narrow(skipped, self.span - skipped);
        weights.len() - 1
    }

    #[inline(always)]
    fn narrow(&mut self, skipped: u64, span: u64) {
        self.span = span;
        self.offset -= skipped;
        self.low += skipped as u32;
        // All the E1 and E2 steps (equal top bits) and the E3 steps after them (01 against 10), at once.
        let high = self.low + (self.span - 1) as u32;
        let steps = ((self.low ^ high) & !((self.low & !high) << 1)).leading_zeros();
        self.low = (self.low << steps) & (u32::MAX >> 1);
        self.span <<= steps;
        self.shift_in(steps);
    }

    /// Decodes one of `count` choices by halving them. `before(i)` is the weight of those before `i`; none weighs 0.
    #[inline(always)]
    pub fn choose(&mut self, count: usize, before: impl Fn(usize) -> u32) -> usize {
        let (mut low, mut end) = (0, count);
        while end - low > 1 {
            let middle = (low + end) / 2;
            let chance = u64::from(before(middle) - before(low)) * 65535 / u64::from(before(end) - before(low));
            (low, end) = select(self.decide(chance as u32 + 1), (low, middle), (middle, end));
        }
        low
    }

    /// Decodes a number below `bound`, all being equally likely.
    pub fn uniform(&mut self, bound: u32) -> u32 {
        let (mut low, mut end) = (0, bound);
        while end - low > 1 {
            let half = (end - low) / 2;
            if self.decide(((u64::from(half) << 16) / u64::from(end - low)) as u32) {
                end = low + half;
            } else {
                low += half;
            }
        }
        low
    }

    /// Refuses a stream that is shorter than the decisions so far need.
    pub fn check(&self) -> Result<()> {
        require(self.length() <= self.stream.len())
    }

    /// Refuses a stream that does not end with the last decision.
    pub fn finish(&self) -> Result<()> {
        let to_multiple = self.low.wrapping_neg() % (1 << 30);
        require(self.length() == self.stream.len() && self.offset == to_multiple.into() && self.buffer == 0)
    }

    /// The bytes that hold one bit for each step so far, and two closing bits.
    fn length(&self) -> usize {
        self.fetched - (self.buffered as usize + 30) / 8
    }

    #[inline(always)]
    fn shift_in(&mut self, bits: u32) {
        if self.buffered < bits {
            self.fetch();
        }
        self.offset = self.offset << bits | self.buffer >> 32 >> (32 - bits);
        self.buffer <<= bits;
        self.buffered -= bits;
    }

    #[cold]
    fn fetch(&mut self) {
        while self.buffered <= 56 {
            let byte = self.stream.get(self.fetched).map_or(0, |&byte| byte);
            self.buffer |= u64::from(byte) << (56 - self.buffered);
            self.buffered += 8;
            self.fetched += 1;
        }
    }
}
