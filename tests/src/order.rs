//! Writes the body of a block in the mode of page order, sound or not. Written from docs/format.md.

use crate::forge::{self, varint};
use std::collections::HashMap;

/// The number of the mode.
pub const PAGE_ORDER: u8 = 10;

const QUARTER: u64 = 1 << 30;

/// Where a page comes from.
#[derive(Clone, Copy)]
pub enum Way {
    /// It is the next staying page.
    Stay,
    /// It follows the last page that moved.
    Next,
    /// It is at this entry of a pool of this length.
    Jump(u64, u64),
}

/// A body. `inner` starts with its mode.
pub fn body(size: u64, moved: u64, stream: &[u8], inner: &[u8]) -> Vec<u8> {
    [varint(size), varint(moved), forge::body(&[stream.into(), inner.into()])].concat()
}

/// The coded stream of pages that have these ways and steps.
pub fn stream(pages: &[(Way, u64)]) -> Vec<u8> {
    let mut coder = Coder { high: 4 * QUARTER - 1, digits: vec![0], ..Coder::default() };
    let (mut last_way, mut moved_way) = (0, 0);
    for &(way, step) in pages {
        let (moves, jumps) = (("moves", last_way, moved_way), ("jumps", last_way, moved_way));
        last_way = 0;
        if coder.counted(moves, !matches!(way, Way::Stay)) {
            last_way = 1 + u64::from(coder.counted(jumps, matches!(way, Way::Jump(..))));
            moved_way = last_way;
        }
        if let Way::Jump(entry, pool) = way {
            coder.uniform(entry, pool);
        }
        let length = u64::from(step.ilog2());
        for at in 0..(length + 1).min(31) {
            coder.counted(("longer", at, 0), at < length);
        }
        let rest = length.saturating_sub(3);
        for at in (rest..length).rev() {
            coder.counted(("bits", length, step >> (at + 1)), (step >> at) % 2 == 1);
        }
        coder.uniform(step % (1 << rest), 1 << rest);
    }
    coder.close()
}

#[derive(Default)]
struct Coder {
    low: u64,
    high: u64,
    /// The stream's bits, before their carries.
    digits: Vec<u64>,
    /// For each table and its two indices.
    counts: HashMap<(&'static str, u64, u64), [u64; 2]>,
}

impl Coder {
    fn counted(&mut self, context: (&'static str, u64, u64), decision: bool) -> bool {
        let [no, yes] = self.counts.get(&context).copied().unwrap_or_default();
        let counts = [no + u64::from(!decision), yes + u64::from(decision)];
        self.counts.insert(context, if no + yes < 1023 { counts } else { counts.map(|count| count / 2) });
        self.decide((2 * yes + 1) * 32768 / (no + yes + 1), decision);
        decision
    }

    fn uniform(&mut self, mut number: u64, mut size: u64) {
        while size > 1 {
            let half = size / 2;
            self.decide(half * 65536 / size, number < half);
            (number, size) = if number < half { (number, half) } else { (number - half, size - half) };
        }
    }

    fn decide(&mut self, chance: u64, decision: bool) {
        let cut = self.low + (self.high - self.low + 1) * chance / 65536;
        (self.low, self.high) = if decision { (self.low, cut - 1) } else { (cut, self.high) };
        while let Some(base) =
            [0, 2 * QUARTER, QUARTER].into_iter().find(|&base| base <= self.low && self.high < base + 2 * QUARTER)
        {
            self.digits.push(base / QUARTER);
            (self.low, self.high) = (2 * (self.low - base), 2 * (self.high - base) + 1);
        }
    }

    fn close(mut self) -> Vec<u8> {
        self.digits.push(self.low.div_ceil(QUARTER));
        let (mut bytes, mut carry) = (vec![0; self.digits.len().div_ceil(8)], 0);
        for (at, digit) in self.digits.into_iter().enumerate().rev() {
            bytes[at / 8] |= (((digit + carry) % 2) as u8) << (7 - at % 8);
            carry = (digit + carry) / 2;
        }
        bytes
    }
}
