//! The recipe: all that the options and a block's size decide. No other file holds a threshold of policy.
//!
//! `docs/recipe.md` has it as one table, which a test holds against this file.

#[cfg(test)]
mod documented;

use crate::base::variant::{Edition, Features};
use crate::options::{BEST_LEVEL, DEFAULT_BLOCK_SIZE, Effort, Options, Transform, Tuning};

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
const FIRST_SIDE_LANES: Ladder<usize> = &[(0, 1), (64 * MB, 2), (512 * MB, 4)];
/// A second lane has to learn every rare word again, and one lane's four models already work at once.
const SIDE_LANES: Ladder<usize> = &[(0, 1), (512 * MB, 2)];
/// Outside a chain the digit model gets a lane for so much text or so many digits, up to eight.
const BYTES_PER_DIGIT_LANE: usize = 125 * MB;
const DIGITS_PER_DIGIT_LANE: usize = 4 * MB;

/// The models of a chain.
#[derive(Clone, Copy)]
struct Models {
    /// The echo model's slots, those in a dump, and how often its buckets are doubled.
    echoes: Option<(usize, usize, usize)>,
    link_short: Option<usize>,
    /// Whether the rare-word model is thorough.
    rare: Option<bool>,
}

const DIGITS_ALONE: Models = Models { echoes: None, link_short: None, rare: None };
const FEW: Models = Models { echoes: Some((128, 128, 0)), link_short: None, rare: None };
const QUICK: Models = Models { echoes: Some((256, 256, 0)), link_short: Some(5), rare: Some(false) };
const FULL: Models = Models { echoes: Some((512, 512, 1)), link_short: Some(0), rare: Some(true) };
const LARGEST: Models = Models { echoes: Some((512, 1024, 3)), link_short: Some(0), rare: Some(true) };

/// What a level stands for. What it leaves open follows the size.
#[derive(Clone, Copy)]
struct Level {
    block_size: usize,
    /// Without these, the models are `QUICK` where the count model is lean, and otherwise `FULL`.
    models: Option<Models>,
    effort: Option<Effort>,
    /// Whether the run model takes the place of a lean count model, where the format allows that.
    has_run_model: bool,
    walk_lanes: Option<usize>,
    side_lanes: Option<usize>,
}

const fn low(block_size: usize, models: Models) -> Level {
    Level {
        block_size,
        models: Some(models),
        effort: Some(Effort::Normal),
        has_run_model: true,
        walk_lanes: Some(4),
        side_lanes: Some(1),
    }
}

const DEFAULT: Level = Level {
    block_size: DEFAULT_BLOCK_SIZE as usize,
    models: None,
    effort: None,
    has_run_model: false,
    walk_lanes: None,
    side_lanes: None,
};
const HIGH: Level = Level { effort: Some(Effort::High), ..DEFAULT };
const ONE_LANE: Level = Level { walk_lanes: Some(1), side_lanes: Some(1), ..HIGH };
const LEVELS: [Level; BEST_LEVEL as usize] = [
    low(12 * MIB, DIGITS_ALONE),
    low(32 * MIB, DIGITS_ALONE),
    low(32 * MIB, FEW),
    low(64 * MIB, QUICK),
    low(128 * MIB, QUICK),
    DEFAULT,
    HIGH,
    ONE_LANE,
    Level { models: Some(LARGEST), ..ONE_LANE },
];

/// Without an effort, a chain's count model is lean from this size on, since the time is long,
const LEAN_BLOCK: usize = 32 * MB;
/// and any other has the extra features from this size on: they gain the most, and lanes share their time.
const EXTRA_STREAM: usize = 256 * MB;
/// Below this size a dictionary costs more than it saves.
const WORDS_STREAM: usize = 64 * KIB;
/// The BWT learns little about a word from a short text, so there more words are better off as echoes.
const BURSTS: Ladder<u64> = &[(0, 2), (4 * MB, 3), (16 * MB, 4), (64 * MB, 5)];
/// Twice or half of this changes the size by about 0.1%.
const RARE_WEIGHT: u16 = 400;
/// The rare words take the longest of a lane's models, and the others wait for them. So the quick model gets fewer.
const QUICK_RARE_WEIGHT: u16 = 160;

/// A smaller block would not repay a wrapper's own fields.
const WRAPPED_BLOCK: usize = 128;
/// A smaller block is quick to code whatever it holds, and the sieve's steps would weigh on it.
const SIEVED_BLOCK: usize = 8 * KIB;
/// In a smaller block the echoes are too young to gain by the order of its pages.
const ORDERED_BLOCK: usize = 512 * KIB;
const QUICK_SEARCH: PageSearch =
    PageSearch { half_life: 4000, longest_list: 32, candidates: 8, percent_joined: 80, run_words: 128 };
const FULL_SEARCH: PageSearch =
    PageSearch { half_life: 64000, longest_list: 192, candidates: 32, percent_joined: 50, run_words: 1024 };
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
#[derive(Clone, Copy)]
pub struct Recipe {
    pub transform: Transform,
    /// The latest format that the block may have.
    pub format: u8,
    /// Whether `auto` tries the wrappers.
    pub wraps: bool,
    pub sieves: bool,
    /// How it looks for a better order of a dump's pages, if it does.
    pub page_search: Option<PageSearch>,
    pub trial: Trial,
    pub length: Length,
    pub most_threads: usize,
    /// A side model without settings does not run.
    pub echoes: Option<Echoes>,
    pub rare: Option<Rare>,
    link_short: Option<usize>,
    /// The most memory for the tables of all the digit model's lanes.
    pub digit_table_bytes: usize,
    /// Whether a chain's main stream gets the lean count model.
    is_lean: bool,
    size: usize,
    level: Level,
}

#[derive(Clone, Copy, Debug)]
pub struct Echoes {
    /// How many words are recent.
    pub slots: usize,
    /// The same in a dump, whose pages are put beside their like. Elsewhere the oldest of 1024 are from another text.
    pub slots_in_a_dump: usize,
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

#[derive(Clone, Copy, Debug)]
pub struct PageSearch {
    /// A word weighs half at so many bytes from the edge of its page, and is not read at twice as many.
    pub half_life: u32,
    /// Runs are found by the words that at most so many of them have,
    pub longest_list: u32,
    /// and so many of those found are compared in full.
    pub candidates: usize,
    /// The share of the runs that a round joins. The others get a new search.
    pub percent_joined: usize,
    /// How many words stand for a run of pages.
    pub run_words: usize,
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
    /// Whether the run model codes it, in place of the walk and the count model.
    pub has_run_model: bool,
    pub features: Features,
    pub edition: Edition,
}

impl Recipe {
    pub fn new(options: &Options, size: usize) -> Self {
        let (transform, format, level) = (options.transform, options.format, Level::of(options.tuning));
        let is_lean = level.effort.map_or(size >= LEAN_BLOCK, |effort| effort == Effort::Normal);
        let models = level.models.unwrap_or(if is_lean { QUICK } else { FULL });
        Self {
            transform,
            format,
            wraps: transform == Transform::Auto && size >= WRAPPED_BLOCK,
            sieves: size >= SIEVED_BLOCK,
            page_search: (size >= ORDERED_BLOCK && models.echoes.is_some()).then_some(if is_lean {
                QUICK_SEARCH
            } else {
                FULL_SEARCH
            }),
            trial: climb(TRIALS, size),
            length: climb(LENGTHS, size),
            most_threads: 1 + size / BYTES_PER_THREAD,
            echoes: models.echoes.map(|(slots, slots_in_a_dump, doublings)| Echoes {
                slots,
                slots_in_a_dump,
                doublings,
                burst: climb(BURSTS, size),
            }),
            rare: models.rare.map(|is_thorough| Rare {
                most_weight: if is_thorough { RARE_WEIGHT } else { QUICK_RARE_WEIGHT },
                is_thorough,
            }),
            link_short: models.link_short,
            digit_table_bytes: 32 * MIB + size / 4,
            is_lean,
            size,
            level,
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
        let is_extra = self.level.effort.map_or(size >= EXTRA_STREAM, |effort| effort == Effort::High);
        Component {
            may_be_text: role != Role::Side,
            tries_word_codes: role != Role::Side && size >= WORDS_STREAM,
            lanes: self.level.walk_lanes.unwrap_or(climb(WALK_LANES, size)),
            has_run_model: role == Role::ChainMain(Edition::Second) && self.is_lean && self.level.has_run_model,
            features: match role {
                Role::ChainMain(_) if self.is_lean => Features::Lean,
                _ if is_extra => Features::Extra,
                _ => Features::Full,
            },
            edition: if let Role::ChainMain(edition) = role { edition } else { Edition::First },
        }
    }

    /// No link is taken out before a word in small letters of up to so many bytes. Without a number, none is at all:
    /// beside the quick rare-word model, which takes most links' words, the link model does not repay its time.
    pub fn link_short(&self, edition: Edition) -> Option<usize> {
        self.link_short.filter(|_| edition == Edition::First || self.rare.is_some_and(|rare| rare.is_thorough))
    }

    /// The lanes of a chain's side models.
    pub fn side_lanes(&self, edition: Edition) -> usize {
        let ladder = if edition == Edition::First { FIRST_SIDE_LANES } else { SIDE_LANES };
        self.level.side_lanes.unwrap_or(climb(ladder, self.size))
    }

    /// The digit model's lanes, outside a chain.
    pub fn digit_lanes(&self, digits: usize) -> usize {
        let by_size = (self.size / BYTES_PER_DIGIT_LANE).max(digits / DIGITS_PER_DIGIT_LANE).clamp(1, 8);
        // The cap spares a tiny text many predictors, and makes sure that parts of equal length leave no lane empty.
        self.level.side_lanes.unwrap_or(by_size).min(self.size.isqrt() / 12).max(1)
    }
}

impl Component {
    /// How often to double the `table_bytes` of a lane's hashed rows, for a BWT of `size` bytes. The extra features need
    /// that once, and get up to three while all the lanes' rows take at most two bytes a byte, or 16 MiB.
    pub fn boost(&self, size: usize, table_bytes: u64) -> u32 {
        let fits = |boost: &u32| (self.lanes as u64 * table_bytes) << boost <= (2 * size as u64).max(16 << 20);
        match self.features {
            Features::Extra => (2..=3).rev().find(fits).unwrap_or(1),
            Features::Lean | Features::Full => 0,
        }
    }
}

impl Level {
    /// A choice that is made by name wins over the level.
    fn of(tuning: Tuning) -> Self {
        let level = LEVELS[usize::from(tuning.level) - 1];
        Self {
            block_size: tuning.block_size.unwrap_or(level.block_size),
            effort: tuning.effort.or(level.effort),
            walk_lanes: tuning.lanes.or(level.walk_lanes),
            side_lanes: tuning.lanes.or(level.side_lanes),
            ..level
        }
    }
}

impl Options {
    /// The most bytes in a block: what [`block_size`](Self::block_size) set, or else what the level stands for.
    pub fn largest_block(&self) -> usize {
        Level::of(self.tuning).block_size
    }
}
