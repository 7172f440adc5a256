//! An interval's groups, kept in the interval's own rows, one `u32` a row.
//!
//! A group of one is its LF value. A larger group is its LF value with `LARGE` set, then a word with its byte, count
//! and history, then, if the count does not fit, a word with the count.

use crate::component::count_model::Group;

const LARGE: u32 = 1 << 31;
const LONG_COUNT: u32 = 0xFFFF;
const INDEX_BITS: u32 = 12;

/// The first byte of each row, which is the byte of the group that LF sends there.
pub struct FirstBytes {
    /// The row after each byte's last.
    ends: [u32; 256],
    /// The first byte of every 2^`shift`-th row.
    index: [u8; 1 << INDEX_BITS],
    shift: u32,
}

impl FirstBytes {
    pub fn new(frequencies: &[u32; 256]) -> Self {
        let mut end = 1;
        let ends = frequencies.map(|frequency| {
            end += frequency;
            end
        });
        let shift = (end.ilog2() + 1).saturating_sub(INDEX_BITS);
        let index = core::array::from_fn(|slot| ends.partition_point(|&end| end <= (slot as u32) << shift) as u8);
        Self { ends, index, shift }
    }

    #[inline(always)]
    pub fn of(&self, row: u32) -> u8 {
        let mut byte = self.index[(row >> self.shift) as usize % (1 << INDEX_BITS)];
        while self.ends[usize::from(byte)] <= row {
            byte += 1;
        }
        byte
    }
}

/// Reads the group at `rows[*at]` and moves past it. Also returns its LF value.
#[inline(always)]
pub fn read(rows: &[u32], at: &mut usize, first_bytes: &FirstBytes) -> (Group, u32) {
    let lf = rows[*at];
    *at += 1;
    if lf < LARGE {
        return (Group::new(1, first_bytes.of(lf).into()), lf);
    }
    let word = rows[*at];
    *at += 1;
    let mut count = word & LONG_COUNT;
    if count == LONG_COUNT {
        count = rows[*at];
        *at += 1;
    }
    (Group::new(count, word >> 16), lf - LARGE)
}

/// Writes a group at `rows[*at]` and moves past it. `label` is its byte, with its history above.
#[inline(always)]
pub fn write(rows: &mut [u32], at: &mut usize, count: u32, label: u32, lf: u32) {
    let large = count > 1;
    // No branch: for a group of one, the LF value overwrites the second word.
    rows[*at + usize::from(large)] = count.min(LONG_COUNT) | label << 16;
    rows[*at] = lf | (u32::from(large) * LARGE);
    *at += 1 + usize::from(large);
    if count >= LONG_COUNT {
        rows[*at] = count;
        *at += 1;
    }
}
