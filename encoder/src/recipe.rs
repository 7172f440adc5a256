//! The recipe: all that the options and a block's size decide. No other file holds a threshold of policy.
//!
//! `docs/recipe.md` has it as one table, which a test holds against this file.

use crate::base::variant::{Edition, Features};
use crate::options::{Effort, Options, Transform, Tuning};

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;
const MB: usize = 1_000_000;

/// A value for each range of sizes: the last step that a size reaches counts.
type Ladder<T> = &'static [(usize, T)];

fn climb<T: Copy>(ladder: Ladder<T>, size: usize) -> T {
    ladder[ladder.partition_point(|&(least, _)| least <= size) - 1].1
}

// Each lane learns alone, which costs bytes, so lanes come only where the time is long.
const WALK_LANES: Ladder<usize> = &[(0, 1), (16 * MB, 2), (64 * MB, 4), (256 * MB, 8)];
const SIDE_LANES: Ladder<usize> = &[(0, 1), (64 * MB, 2), (512 * MB, 4)];
/// Outside a chain the digit model gets a lane for so much text or so many digits, up to eight.
const BYTES_PER_DIGIT_LANE: usize = 125 * MB;
const DIGITS_PER_DIGIT_LANE: usize = 4 * MB;

/// From this size on the time is long, and by default a chain gives up what gains the least for its time.
const LEAN_BLOCK: usize = 32 * MB;
/// From this size on a stream that is not lean gets the extra features: they gain the most, and lanes share their time.
const EXTRA_STREAM: usize = 256 * MB;
/// Below this size a dictionary costs more than it saves.
const WORDS_STREAM: usize = 64 * KIB;
/// The BWT learns little about a word from a short text, so there more words are better off as echoes.
const BURSTS: Ladder<u64> = &[(0, 2), (4 * MB, 3), (16 * MB, 4), (64 * MB, 5)];

/// A smaller block is quick to code whatever it holds, and a wrapper's own fields would weigh on it.
const WRAPPED_BLOCK: usize = 8 * KIB;
const TRIALS: Ladder<Trial> = &[
    (0, Trial::Every),
    (64 * KIB + 1, Trial::Contenders),
    (512 * KIB + 1, Trial::Close),
    (16 * MIB + 1, Trial::Sample),
];
const LENGTHS: Ladder<Length> = &[
    (0, Length::TooShort),
    (32 * KIB, Length::Short),
    (MIB, Length::LongForWiki),
    (4 * MIB, Length::Long),
    (16 * MIB, Length::VeryLong),
];
/// A block gets no more than a thread for each so many bytes: less work does not repay starting one.
const BYTES_PER_THREAD: usize = 32 * KIB;

/// How `auto` finds the best way with a block's digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trial {
    /// It codes the block in every way,
    Every,
    /// or in those that can win by more than a few bytes.
    Contenders,
    /// It codes a sample in those, and the block in more than one if the call is close,
    Close,
    /// or only if repeats could overturn the sample's verdict.
    Sample,
}

/// Whether a block is long enough for a chain's models to repay their learning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    TooShort,
    /// Only coding it both ways can tell.
    Short,
    /// It is, if it has links.
    LongForWiki,
    /// It is, in any text of words.
    Long,
    /// It is also too long to be coded twice.
    VeryLong,
}

/// How one block is coded.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub transform: Transform,
    /// The latest format that the block may have.
    pub format: u8,
    /// Whether `auto` tries the wrappers.
    pub wraps: bool,
    pub trial: Trial,
    pub length: Length,
    pub most_threads: usize,
    pub side_lanes: usize,
    pub echoes: Echoes,
    pub rare: Option<Rare>,
    /// No link is taken out before a word in small letters of up to so many bytes.
    pub link_short: usize,
    /// The most memory for the tables of all the digit model's lanes.
    pub digit_table_bytes: usize,
    /// Whether a chain's main stream gets the lean count model.
    is_lean: bool,
    size: usize,
    tuning: Tuning,
}

#[derive(Clone, Copy, Debug)]
pub struct Echoes {
    /// How many words are recent.
    pub slots: usize,
    /// How often the buckets are doubled.
    pub doublings: usize,
    /// A word comes in bursts if so many times more of its uses come soon than chance would have it.
    pub burst: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Rare {
    /// A word is rare if its uses weigh no more than this: 1 each with a capital, and 20 without.
    pub most_weight: u16,
    /// Whether the model has all its contexts.
    pub is_thorough: bool,
}

/// Which of a block's streams a component is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Main,
    /// What a chain leaves of a block.
    ChainMain(Edition),
    Side,
}

/// How one stream is coded.
#[derive(Clone, Copy, Debug)]
pub struct Component {
    /// Whether it may be text, and so start from the weights for that.
    pub may_be_text: bool,
    pub tries_word_codes: bool,
    pub lanes: usize,
    pub features: Features,
    pub edition: Edition,
}

impl Recipe {
    pub fn new(options: &Options, size: usize) -> Self {
        let Options { transform, format, tuning, .. } = *options;
        let is_lean = tuning.effort.map_or(size >= LEAN_BLOCK && !tuning.best, |effort| effort == Effort::Normal);
        let (slots, doublings) = match (tuning.best, is_lean) {
            (true, _) => (1024, 3),
            (false, false) => (512, 1),
            (false, true) => (256, 0),
        };
        Self {
            transform,
            format,
            wraps: transform == Transform::Auto && size >= WRAPPED_BLOCK,
            trial: climb(TRIALS, size),
            length: climb(LENGTHS, size),
            most_threads: 1 + size / BYTES_PER_THREAD,
            side_lanes: lanes(tuning, climb(SIDE_LANES, size)),
            echoes: Echoes { slots, doublings, burst: climb(BURSTS, size) },
            rare: Some(Rare { most_weight: 400, is_thorough: !is_lean }),
            link_short: if is_lean { 5 } else { 0 },
            digit_table_bytes: 32 * MIB + size / 4,
            is_lean,
            size,
            tuning,
        }
    }

    /// For a sample that is coded only to compare modes.
    pub fn for_sample(size: usize) -> Self {
        let mut options = Options::default().effort(Effort::Normal);
        options.tuning.lanes = Some(1);
        Self::new(&options, size)
    }

    /// For one of the block's streams, whose `size` is known only once the side models have taken their share.
    pub fn component(&self, role: Role, size: usize) -> Component {
        let Tuning { effort, best, .. } = self.tuning;
        let is_extra = effort.map_or(best || size >= EXTRA_STREAM, |effort| effort == Effort::High);
        Component {
            may_be_text: role != Role::Side,
            tries_word_codes: role != Role::Side && size >= WORDS_STREAM,
            lanes: lanes(self.tuning, climb(WALK_LANES, size)),
            features: match role {
                Role::ChainMain(_) if self.is_lean => Features::Lean,
                _ if is_extra => Features::Extra,
                _ => Features::Full,
            },
            edition: if let Role::ChainMain(edition) = role { edition } else { Edition::First },
        }
    }

    /// The digit model's lanes, outside a chain.
    pub fn digit_lanes(&self, digits: usize) -> usize {
        let by_size = (self.size / BYTES_PER_DIGIT_LANE).max(digits / DIGITS_PER_DIGIT_LANE).clamp(1, 8);
        // The cap spares a tiny text many predictors, and makes sure that parts of equal length leave no lane empty.
        lanes(self.tuning, by_size).min(self.size.isqrt() / 12).max(1)
    }
}

impl Component {
    /// How often to double the `table_bytes` of a lane's hashed rows, for a BWT of `size` bytes. The extra features need
    /// that once, and get up to three while all the lanes' rows take at most two bytes a byte, or 16 MiB.
    pub fn boost(&self, size: usize, table_bytes: u64) -> u32 {
        let fits = |boost: &u32| (self.lanes as u64 * table_bytes) << boost <= (2 * size as u64).max(16 << 20);
        if self.features == Features::Extra { (2..=3).rev().find(fits).unwrap_or(1) } else { 0 }
    }
}

/// The lanes that were asked for, or one for the smallest archive, or else those that suit the size.
fn lanes(tuning: Tuning, by_size: usize) -> usize {
    tuning.lanes.unwrap_or(if tuning.best { 1 } else { by_size })
}
