//! Finds the copies in a series of versions, such as a wiki's history: each stretch between two edits.
//!
//! To the anchors these look like boilerplate, which the BWT codes for next to nothing. But here each edit lasts, and the
//! BWT pays again for every context that it changes. Only a trial can tell the two apart.

use super::repeats::{Repeat, grow};
use crate::base::hash::{GOLDEN_64, top_bits};
use std::cmp::Reverse;

/// The content is cut into strings of this length, which are noted as they pass.
const STRING: usize = 16;
/// A shorter repeat is mostly the markup between two versions.
const SHORTEST: usize = 64;
const SHORTEST_STRETCH: usize = 8;
/// In a series, the copies leave at most one byte in so many,
const BYTES_PER_NEW_BYTE: usize = 4;
/// and are this long on average.
const LEAST_MEAN_LENGTH: usize = 256;

/// The longest repeat at each place, in order and apart, if they make the content look like a series.
pub fn find(content: &[u8]) -> Option<Vec<Repeat>> {
    let (mut latest, mut repeats, mut place) = (Latest::new(content), Vec::<Repeat>::new(), 0);
    while place + 2 * STRING <= content.len() {
        latest.note_up_to(place);
        // A repeat may take over from the last one, which then was of the wrong version.
        let bounds = repeats.last().map_or(0, |last| last.range.start)..content.len();
        // The noted strings of each earlier version line up with one of these places.
        let found = (place..place + STRING).filter_map(|at| Some(grow(content, at, latest.distance(at)?, &bounds)));
        let best = found.max_by_key(|repeat| (repeat.range.end, repeat.range.len(), Reverse(repeat.distance)));
        let Some(repeat) = best.filter(|repeat| repeat.range.len() >= SHORTEST) else {
            place += STRING;
            continue;
        };
        if let Some(last) = repeats.last_mut() {
            last.range.end = last.range.end.min(repeat.range.start);
        }
        repeats.pop_if(|last| last.range.len() < SHORTEST);
        place = repeat.range.end;
        repeats.push(repeat);
    }
    let copied: usize = repeats.iter().map(|repeat| repeat.range.len()).sum();
    let is_mostly_copied = content.len() - copied <= content.len() / BYTES_PER_NEW_BYTE;
    (is_mostly_copied && copied / LEAST_MEAN_LENGTH >= repeats.len()).then_some(repeats)
}

/// Adds the short stretches between edits that lie close together. They repeat at the distance of the copy before them,
/// which a coded plan gives for next to nothing.
pub fn with_short_stretches(content: &[u8], repeats: Vec<Repeat>) -> Vec<Repeat> {
    let mut stretches = Vec::new();
    for (last, next) in repeats.iter().zip(repeats.iter().skip(1)) {
        let mut place = last.range.end;
        while place < next.range.start {
            let stretch = grow(content, place, last.distance, &(place..next.range.start));
            place = stretch.range.end + 1;
            stretches.extend((stretch.range.len() >= SHORTEST_STRETCH).then_some(stretch));
        }
    }
    stretches.extend(repeats);
    stretches.sort_by_key(|repeat| repeat.range.start);
    stretches
}

/// Where each string was last noted, by its hash.
struct Latest<'a> {
    content: &'a [u8],
    places: Vec<u32>,
    noted_to: usize,
}

impl<'a> Latest<'a> {
    fn new(content: &'a [u8]) -> Self {
        Self { content, places: vec![0; 1 << (content.len() / STRING).max(2).ilog2()], noted_to: 0 }
    }

    fn string(&self, place: usize) -> u128 {
        u128::from_le_bytes(*self.content[place..].first_chunk::<STRING>().expect("a whole string"))
    }

    fn slot(&self, place: usize) -> usize {
        let string = self.string(place);
        top_bits(
            (string as u64).wrapping_mul(GOLDEN_64).rotate_left(32) ^ (string >> 64) as u64,
            self.places.len().ilog2(),
        )
    }

    /// Notes the strings that start before `end`.
    fn note_up_to(&mut self, end: usize) {
        while self.noted_to < end {
            let slot = self.slot(self.noted_to);
            self.places[slot] = self.noted_to as u32;
            self.noted_to += STRING;
        }
    }

    /// How far back the string at `place` was last noted.
    fn distance(&self, place: usize) -> Option<usize> {
        let earlier = self.places[self.slot(place)] as usize;
        (earlier < place && self.string(earlier) == self.string(place)).then(|| place - earlier)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn the_copies_of_any_series_are_true_and_about_one_for_each_edit() {
        let mut random = Random(1);
        for _ in 0..30 {
            let (mut page, mut content) = (random.text(2000, b"abcdefgh"), Vec::new());
            for _ in 0..50 {
                let (at, cut, added) = (random.below(1000) as usize, random.below(20) as usize, random.below(20));
                page.splice(at..at + cut, random.text(added as usize, b"abcdefgh"));
                content.extend(&page);
            }
            let repeats = find(&content).unwrap();
            assert!(repeats.len() <= 2 * 50 && repeats.is_sorted_by(|one, next| one.range.end <= next.range.start));
            for Repeat { range, distance } in repeats {
                assert_eq!(content[range.clone()], content[range.start - distance..range.end - distance]);
            }
        }
    }

    #[test]
    fn a_short_stretch_between_two_edits_is_a_copy_too() {
        let page = Random(3).text(2000, b"abcdefgh");
        let mut content = page.repeat(10);
        (content[19_000], content[19_020], content[19_024]) = (b'X', b'Y', b'Z');
        let repeats = with_short_stretches(&content, find(&content).unwrap());
        let ranges: Vec<_> = repeats.into_iter().map(|repeat| repeat.range).collect();
        assert_eq!(ranges, [2000..19_000, 19_001..19_020, 19_025..20_000]);
    }

    #[test]
    fn two_versions_are_no_series_and_nor_are_short_records() {
        let mut random = Random(2);
        assert_eq!(find(&random.text(5000, b"abcdefgh").repeat(2)), None);
        let boilerplate = random.text(100, b"abcdefgh");
        let records: Vec<_> = (0..100).map(|_| [random.text(8, b"0123456789"), boilerplate.clone()].concat()).collect();
        assert_eq!(find(&records.concat()), None);
    }
}
