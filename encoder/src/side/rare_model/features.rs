//! What the rare-word model knows about a place in the text, and about the word's symbols so far.
//!
//! A model that is not thorough uses only the start of each list, up to the entry that has a name.

use super::alphabet::{FIRST_ESCAPE, SYMBOL_BITS};
use crate::base::counted::counted;
use crate::base::feature::named;
use crate::base::hash::{mix, mix_wide};
use crate::base::logarithm::bits;
use crate::side::tokens::Token;

/// The place of a rare word. Each neighbour is a hash of the word and of its gap on this side.
#[derive(Clone, Copy, Default)]
pub struct Site {
    pub kind: u32,
    left: u64,
    second_left: u64,
    third_left: u64,
    right: u64,
    second_right: u64,
    /// The gaps on both sides.
    frame: u64,
}

impl Site {
    #[inline(always)]
    pub fn new(tokens: &[Token], at: usize, kind: usize) -> Self {
        let pair = |word: usize, gap: usize| u64::from(mix(tokens[word].word, tokens[gap].gap));
        Self {
            kind: kind as u32,
            left: pair(at - 1, at),
            second_left: pair(at - 2, at - 1),
            third_left: pair(at - 3, at - 2),
            right: pair(at + 1, at + 1),
            second_right: pair(at + 2, at + 2),
            frame: mix(mix(tokens[at].gap >> 16, kind as u32), tokens[at + 1].gap).into(),
        }
    }
}

/// The symbols of a word so far.
#[derive(Clone, Copy, Default)]
pub struct Prefix {
    /// A hash of them all, and of the word's kind.
    pub hash: u64,
    /// The last twelve, the latest lowest.
    last: u64,
    /// The first twelve, the earliest lowest.
    pub first: u64,
    pub depth: u32,
    /// The last symbol if it is an escape, and otherwise 0.
    pub escape: u8,
    /// How many of them no earlier word with the same start went on with.
    pub novelties: u32,
}

impl Prefix {
    #[inline(always)]
    pub fn new(kind: u32) -> Self {
        Self { hash: mix_wide(0, u64::from(kind) + 1), ..Self::default() }
    }

    #[inline(always)]
    pub fn push(&mut self, symbol: u8) {
        self.hash = mix_wide(self.hash, symbol.into());
        self.last = self.last << SYMBOL_BITS | u64::from(symbol);
        self.first |= if self.depth < 12 { u64::from(symbol) << (SYMBOL_BITS * self.depth) } else { 0 };
        self.escape = symbol * u8::from(self.escape == 0 && symbol >= FIRST_ESCAPE);
        self.depth += 1;
    }

    /// The last `count` symbols, with zeros before the word's start.
    #[inline(always)]
    pub fn last(self, count: u32) -> u64 {
        self.last % (1 << (SYMBOL_BITS * count))
    }

    #[inline(always)]
    pub fn is_escaped(self) -> u32 {
        (self.escape > 0).into()
    }

    /// The depth, up to 15, with the word's kind and whether an escape is open: below 128.
    #[inline(always)]
    fn stand(self, site: Site) -> u32 {
        (self.depth.min(15) * 4 + site.kind) * 2 + self.is_escaped()
    }
}

/// What has voted on a symbol.
#[derive(Clone, Copy, Default)]
pub struct Turnout {
    /// The symbols in each tally, and the count of its latest.
    pub lengths: [u32; TALLIES],
    pub counts: [u32; TALLIES],
    /// The recalled words that still fit.
    pub recalled: u32,
    /// A bit for each sighting's context that recalled any word.
    pub sighted: u32,
}

counted! {
    /// The contexts that recall the rare words last seen in them. `earlier` are the last two rare words.
    #[inline(always)]
    pub fn sightings(site: Site, earlier: [u64; 2]) -> [u64; SIGHTINGS] {
        let Site { left, second_left, third_left, right, second_right, frame, .. } = site;
        let (two_left, both) = (left << 32 | second_left, left << 32 | right);
        [
            named("seen-left", left),
            named("seen-right", right),
            named("seen-two-left", two_left),
            named("seen-after-rare", earlier[0]),
            named("seen-both-sides", both),
            named("seen-two-right", right << 32 | second_right) => QUICK_SIGHTINGS,
            named("seen-after-second-rare", earlier[1]),
            named("seen-frame", frame),
            named("seen-second-left", second_left),
            named("seen-second-right", second_right),
            named("seen-phrase", mix_wide(two_left, third_left << 32 | right)),
        ]
    }

    /// The contexts that tally the symbols which came next. Each leaves out its last symbol, which picks one of its
    /// tallies, so they are known a symbol ahead.
    #[inline(always)]
    pub fn tallies(prefix: Prefix) -> [u64; TALLIES] {
        [
            named("tally-whole", prefix.hash) => WHOLE,
            named("tally-4", prefix.last(3)) => FOUR,
            named("tally-6", prefix.last(5)) => SIX,
            named("tally-3", prefix.last(2)) => QUICK_TALLIES,
        ]
    }

    /// The contexts that learn a score for every symbol.
    #[inline(always)]
    pub fn leanings(site: Site, prefix: Prefix) -> [u64; LEANINGS] {
        let (two, three, stand) = (prefix.last(2), prefix.last(3), u64::from(prefix.stand(site)));
        let escaped = u64::from(prefix.is_escaped());
        [
            named("lean-1", prefix.last(1) * 128 + stand),
            named("lean-2", two * 2 + escaped),
            named("lean-3", three * 2 + escaped),
            // The neighbours tell how a word starts, and how it ends.
            named("lean-left", site.left << 10 | two),
            named("lean-right", site.right << 10 | two),
            named("lean-frame", site.frame << 10 | two) => QUICK_LEANINGS,
            named("lean-3-depth", three * 128 + stand),
        ]
    }

    /// The inputs of the speller, which only a thorough model has.
    #[inline(always)]
    pub fn hints(site: Site, prefix: Prefix) -> [u64; HINTS] {
        [
            named("hint-2", prefix.last(2)),
            named("hint-3", prefix.last(3)),
            named("hint-third", prefix.last(3) >> (2 * SYMBOL_BITS)),
            named("hint-fourth", prefix.last(4) >> (3 * SYMBOL_BITS)),
            named("hint-3-before", prefix.last(4) >> SYMBOL_BITS),
            named("hint-start", prefix.first % 1024),
            named("hint-stand", prefix.stand(site).into()),
            named("hint-novelty", (prefix.novelties.min(3) * 16 + prefix.depth.min(15)).into()),
            named("hint-left", site.left),
            named("hint-second-left", site.second_left),
            named("hint-right", site.right),
            named("hint-frame", site.frame),
        ]
    }

    /// What the jury knows, whichever symbol it weighs. Each value is below 1024.
    #[inline(always)]
    pub fn gates(site: Site, prefix: Prefix, turnout: Turnout) -> [u32; GATES] {
        let Turnout { lengths, counts, recalled, sighted } = turnout;
        let depth = prefix.depth.min(7);
        [
            named("jury-stand", prefix.stand(site)),
            named("jury-lengths", (lengths[WHOLE] * 8 + lengths[FOUR]) * 8 + lengths[SIX]),
            named("jury-novelty", (prefix.novelties.min(7) * 8 + bits(recalled, 7)) * 8 + depth),
            named("jury-last", prefix.last(1) as u32 * 8 + depth) => QUICK_GATES,
            named("jury-last-two", prefix.last(2) as u32),
            named("jury-sighted", sighted % 256 * 4 + depth.min(3)),
            named("jury-counts", (counts[WHOLE] * 8 + counts[FOUR]) * 8 + counts[SIX]),
        ]
    }
}

/// Makes each key of a list a hash, unlike those of the other places in the list.
#[inline(always)]
pub fn hashed<const N: usize>(mut keys: [u64; N], salt: u32) -> [u64; N] {
    for (place, key) in keys.iter_mut().enumerate() {
        *key = mix_wide(*key, u64::from(salt) * 16 + place as u64 + 1);
    }
    keys
}
