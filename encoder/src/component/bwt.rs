//! The Burrows-Wheeler transform, with its primary row and restart rows.

use crate::base::vector::prefetch;
use libsais_rs::{libsais, libsais_bwt_aux_omp};
use rayon::prelude::*;

/// A chain of the inverse gives at least 2^this bytes...
const SHORTEST_CHAIN_BITS: u32 = 17;
/// ...and there are at most 2^this chains.
const MOST_CHAINS_BITS: u32 = 8;
/// Below this size threads cost more than they save.
const SMALLEST_THREADED: usize = 1 << 20;
/// Suffix sorting gains nothing from more threads, and the library has faults above 1,024.
const MOST_THREADS: usize = 16;
/// Chains that one job of the check follows at once.
const CHAINS_PER_JOB: usize = 24;
/// Bytes that one job counts.
const COUNTED_PER_JOB: usize = 1 << 22;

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
    /// Transforms a text of 1 to `i32::MAX` bytes.
    ///
    /// The library has had faults, and a wrong L would make an archive that cannot be decoded. So every result is
    /// checked against the text, and made again in another way if it is wrong.
    pub fn new(text: &[u8]) -> Self {
        let threads = rayon::current_num_threads().min(MOST_THREADS);
        let threaded = (threads > 1 && text.len() >= SMALLEST_THREADED).then_some(threads);
        let tries = threaded.into_iter().chain([1]).map(|threads| Self::sort(text, threads));
        let mut tries = tries.chain(std::iter::once_with(|| Self::sort_all_but_the_first(text)));
        tries.find_map(|mut bwt| bwt.restores(text).then_some(bwt)).expect("one of three ways to sort is right")
    }

    /// In libsais-rs 0.2.4 only this entry point is safe to use with threads: `libsais_omp` and `libsais_bwt_omp`
    /// place stale entries when a thread's share of a block has one or two.
    fn sort(text: &[u8], threads: usize) -> Self {
        if trips_the_library(text) {
            return Self::sort_all_but_the_first(text);
        }
        let (size, length) = (text.len(), chain_length(text.len()));
        let (mut last, mut work, mut restarts) = (vec![0; size + 1], vec![0; size + 1], vec![0; size.div_ceil(length)]);
        let status = libsais_bwt_aux_omp(
            text,
            &mut last[..size],
            &mut work[..size],
            0,
            None,
            length as i32,
            &mut restarts,
            threads as i32,
        );
        assert_eq!(status, 0, "suffix sorting fails only on wrong arguments");
        // The library leaves the primary row out.
        last[restarts[0] as usize..].rotate_right(1);
        let unsigned = |numbers: Vec<i32>| numbers.into_iter().map(i32::cast_unsigned).collect();
        Self { last, restarts: unsigned(restarts), spare: unsigned(work) }
    }

    /// Gives the library a text that is a byte shorter, and then finds the row of the one suffix that this leaves out.
    fn sort_all_but_the_first(text: &[u8]) -> Self {
        let (size, length) = (text.len(), chain_length(text.len()));
        let mut work = vec![size as i32 - 1; size + 1];
        let status = libsais(&text[1..], &mut work[1..size], 0, None);
        assert_eq!(status, 0, "suffix sorting fails only on wrong arguments");
        let mut starts: Vec<_> = work.into_iter().map(|start| start.cast_unsigned() + 1).collect();
        let primary = starts[..size].partition_point(|&start| &text[start as usize..] < text);
        starts[size] = 0;
        starts[primary..].rotate_right(1);
        let mut restarts = vec![0; size.div_ceil(length)];
        for (row, &start) in (0..).zip(&starts).skip(1).filter(|&(_, &start)| (start as usize).is_multiple_of(length)) {
            restarts[start as usize / length] = row;
        }
        let last = starts.iter().map(|&start| start.checked_sub(1).map_or(0, |before| text[before as usize])).collect();
        Self { last, restarts, spare: starts }
    }

    /// Whether following LF from the restart rows spells `text`, as the decoder will.
    fn restores(&mut self, text: &[u8]) -> bool {
        let mut end = 1;
        let buckets = count_bytes(text).map(|frequency| {
            end += frequency;
            end - frequency..end
        });
        let mut next = buckets.clone().map(|bucket| bucket.start);
        for (row, (lf, &byte)) in (0..).zip(self.spare.iter_mut().zip(&self.last)) {
            *lf = if row == self.restarts[0] { 0 } else { next[usize::from(byte)] };
            next[usize::from(byte)] += u32::from(*lf > 0);
        }
        if next != buckets.clone().map(|bucket| bucket.end)
            || self.restarts.iter().any(|&row| row as usize > text.len())
        {
            return false;
        }
        let ends = self.restarts[1..].iter().copied().chain([0]);
        let mut chains: Vec<_> = text.chunks(chain_length(text.len())).zip(ends).zip(&self.restarts).collect();
        chains.par_chunks_mut(CHAINS_PER_JOB).all(|chains| {
            let mut right = true;
            for at in (0..chains[0].0.0.len()).rev() {
                for ((chain, row), _) in chains.iter_mut() {
                    if let Some(&byte) = chain.get(at) {
                        *row = self.spare[*row as usize];
                        prefetch(&self.spare, *row as usize);
                        right &= buckets[usize::from(byte)].contains(row);
                    }
                }
            }
            right && chains.iter().all(|&((_, row), &restart)| row == restart)
        })
    }
}

/// Whether libsais-rs 0.2.4 would panic on a text or sort it wrongly, even on one thread, as it does `b a b a b`.
///
/// If the length is 4k + 1, its `gather_lms_suffixes_8u` reads the first bytes twice and writes up to three entries too
/// many. Those land on sorted entries only if there is no room to spare: if every second byte is below both neighbours.
fn trips_the_library(text: &[u8]) -> bool {
    text.len() % 4 == 1 && text.array_windows().step_by(2).all(|[left, middle, right]| left > middle && middle < right)
}

/// The bytes in each chain but the last.
fn chain_length(size: usize) -> usize {
    1 << (size.ilog2() + 1).saturating_sub(MOST_CHAINS_BITS).max(SHORTEST_CHAIN_BITS)
}

/// The frequency of each byte.
pub fn count_bytes(text: &[u8]) -> [u32; 256] {
    let add = |sums: [u32; 256], counts: [u32; 256]| std::array::from_fn(|byte| sums[byte] + counts[byte]);
    if text.len() <= COUNTED_PER_JOB {
        count_part(text)
    } else {
        text.par_chunks(COUNTED_PER_JOB).map(count_part).reduce(|| [0; 256], add)
    }
}

fn count_part(text: &[u8]) -> [u32; 256] {
    // Four counters a byte, so that a run does not wait on one.
    let mut counts = [[0; 4]; 256];
    let (quads, rest) = text.as_chunks::<4>();
    for quad in quads {
        for (place, &byte) in quad.iter().enumerate() {
            counts[usize::from(byte)][place] += 1;
        }
    }
    rest.iter().for_each(|&byte| counts[usize::from(byte)][0] += 1);
    counts.map(|counts| counts.iter().sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    fn check_against_naive_sort(text: &[u8]) {
        let mut starts: Vec<usize> = (0..=text.len()).collect();
        starts.sort_unstable_by_key(|&start| &text[start..]);
        let last: Vec<u8> = starts.iter().map(|&start| if start == 0 { 0 } else { text[start - 1] }).collect();
        let restarts: Vec<u32> = (0..text.len())
            .step_by(1 << SHORTEST_CHAIN_BITS)
            .map(|chain| starts.iter().position(|&start| start == chain).unwrap() as u32)
            .collect();
        let bwt = Bwt::sort(text, rayon::current_num_threads());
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
    fn every_text_of_three_letters_up_to_nine_long_matches_a_naive_sort() {
        for length in 1..=9 {
            for code in 0..3u32.pow(length) {
                check_against_naive_sort(
                    &(0..length).map(|place| (code / 3u32.pow(place) % 3) as u8).collect::<Vec<_>>(),
                );
            }
        }
    }

    #[test]
    fn texts_that_zigzag_all_the_way_or_nearly_match_a_naive_sort() {
        let mut random = Random(6);
        for length in (1..200).chain([(2 << SHORTEST_CHAIN_BITS) + 1]) {
            let mut text = random.text(length, b"ACG");
            text.iter_mut().skip(1).step_by(2).for_each(|byte| *byte = b',');
            check_against_naive_sort(&text);
            text[random.below(length as u32) as usize] = random.text(1, b" ,A")[0];
            check_against_naive_sort(&text);
        }
    }

    #[test]
    fn a_long_text_matches_a_naive_sort_on_one_thread_and_on_several() {
        let text = Random(3).text(SMALLEST_THREADED + (1 << SHORTEST_CHAIN_BITS), b"abc ");
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| check_against_naive_sort(&text));
        }
    }

    /// Long stretches of rows with only a stray `a` before them leave a thread one or two entries to place.
    #[test]
    fn threads_with_one_or_two_entries_to_place_sort_rightly() {
        let mut random = Random(4);
        for strays in 1..4 {
            let mut text: Vec<u8> =
                (0..100_000).flat_map(|_| [vec![b'z', b'm'], random.text(3, b"bcde")]).flatten().collect();
            for _ in 0..strays {
                text[5 * random.below(100_000) as usize] = b'a';
            }
            assert!(Bwt::sort(&text, 2).last == Bwt::sort(&text, 1).last);
        }
    }

    #[test]
    fn the_check_finds_a_wrong_byte_a_wrong_order_and_a_wrong_restart() {
        let text = Random(5).text(3 << SHORTEST_CHAIN_BITS | 77, b"abc ");
        let passes_after = |damage: fn(&mut Bwt)| {
            let mut bwt = Bwt::sort(&text, 1);
            damage(&mut bwt);
            bwt.restores(&text)
        };
        assert!(passes_after(|_| {}));
        assert!(!passes_after(|bwt| bwt.last[1000] ^= 1));
        assert!(!passes_after(|bwt| bwt.last[1000..1010].reverse()));
        assert!(!passes_after(|bwt| bwt.restarts[2] -= 1));
    }
}
