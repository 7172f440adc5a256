//! The Burrows-Wheeler transform, with its primary row and restart rows.

use crate::vector::prefetch;
use rayon::prelude::*;
use std::borrow::Cow;

/// The inverse follows one chain for each stretch of this many bytes or more...
const SHORTEST_CHAIN_BITS: u32 = 17;
/// ...and fewer than 2^this chains.
const MOST_CHAINS_BITS: u32 = 8;
/// Rows in one job, and the size below which threads cost more than they save.
const ROWS_PER_JOB: usize = 1 << 20;

/// A text's n + 1 suffixes, sorted into rows. Row 0 is the empty suffix.
pub struct Bwt {
    /// L, the byte before each row. The primary row has none and holds 0.
    pub last: Vec<u8>,
    /// The row of the suffix at the start of each chain. The first, the whole text's, is the primary row.
    pub restarts: Vec<u32>,
    /// The memory of the suffix array, one word a row, for the walk to use again.
    pub spare: Vec<u32>,
}

impl Bwt {
    /// Transforms a text of 1 to `i32::MAX` bytes. An owned text is freed before L is made.
    pub fn new(text: Cow<[u8]>) -> Self {
        let chain_bits = (text.len().ilog2() + 1).saturating_sub(MOST_CHAINS_BITS).max(SHORTEST_CHAIN_BITS);
        let mut rows = sort_suffixes(&text);
        let replace = |(job, rows): (usize, &mut [u32])| replace_by_last(&text, rows, job * ROWS_PER_JOB, chain_bits);
        let mut restarts: Vec<_> = if rows.len() > ROWS_PER_JOB {
            rows.par_chunks_mut(ROWS_PER_JOB).enumerate().flat_map_iter(replace).collect()
        } else {
            replace((0, &mut rows))
        };
        restarts.sort_unstable();
        drop(text);
        Self {
            last: rows.iter().map(|&byte| byte as u8).collect(),
            restarts: restarts.into_iter().map(|(_, row)| row).collect(),
            spare: rows,
        }
    }
}

/// The start of the suffix in each row. The library's own BWT would need one more byte a row.
fn sort_suffixes(text: &[u8]) -> Vec<u32> {
    let mut starts = vec![0; text.len() + 1];
    starts[0] = text.len() as i32;
    let threads = if text.len() > ROWS_PER_JOB { rayon::current_num_threads() } else { 1 };
    let status = libsais_rs::libsais_omp(text, &mut starts[1..], 0, None, threads as i32);
    assert_eq!(status, 0, "suffix sorting fails only on wrong arguments");
    starts.into_iter().map(i32::cast_unsigned).collect()
}

/// Replaces each suffix's start by the byte before it. Returns the start and row of those that begin a chain.
fn replace_by_last(text: &[u8], rows: &mut [u32], first_row: usize, chain_bits: u32) -> Vec<(usize, u32)> {
    let mut restarts = Vec::new();
    for index in 0..rows.len() {
        if let Some(&ahead) = rows.get(index + 48) {
            prefetch(text, (ahead as usize).wrapping_sub(1));
        }
        let start = rows[index] as usize;
        if start.trailing_zeros() >= chain_bits && start < text.len() {
            restarts.push((start, (first_row + index) as u32));
        }
        rows[index] = text.get(start.wrapping_sub(1)).map_or(0, |&byte| byte.into());
    }
    restarts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn check_against_naive_sort(text: &[u8]) {
        let mut starts: Vec<usize> = (0..=text.len()).collect();
        starts.sort_unstable_by_key(|&start| &text[start..]);
        let last: Vec<u8> = starts.iter().map(|&start| if start == 0 { 0 } else { text[start - 1] }).collect();
        let restarts: Vec<u32> = (0..text.len())
            .step_by(1 << SHORTEST_CHAIN_BITS)
            .map(|chain| starts.iter().position(|&start| start == chain).unwrap() as u32)
            .collect();
        let bwt = Bwt::new(text.into());
        assert!(bwt.last == last);
        assert_eq!(bwt.restarts, restarts);
    }

    #[test]
    fn short_texts_match_a_naive_sort() {
        let mut random = Random(2);
        for length in 1..400 {
            check_against_naive_sort(&random.text(length, &b"\0a\xffbc"[..1 + length % 5]));
        }
    }

    #[test]
    fn a_long_text_matches_a_naive_sort_on_one_thread_and_on_several() {
        let text = Random(3).text(ROWS_PER_JOB + (1 << SHORTEST_CHAIN_BITS), b"abc ");
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| check_against_naive_sort(&text));
        }
    }
}
