//! `-1` to `-9`: names for settings of the block size, the lanes and the effort.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use stc_encoder::{DEFAULT_BLOCK_SIZE, Effort};

const NAMES: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];
const DEFAULT: u8 = 6;

#[derive(Clone, Copy)]
pub struct Level(u8);

impl Level {
    pub fn block_size(self) -> u64 {
        match self.0 {
            ..DEFAULT => 4 << 20 << self.0,
            _ => DEFAULT_BLOCK_SIZE,
        }
    }

    /// `None` leaves the choice to the library.
    pub fn lanes(self) -> Option<usize> {
        match self.0 {
            1..=4 => Some(8),
            8 => Some(1),
            _ => None,
        }
    }

    /// `None` leaves the choice to the library.
    pub fn effort(self) -> Option<Effort> {
        matches!(self.0, 7 | 8).then_some(Effort::High)
    }

    pub fn is_best(self) -> bool {
        self.0 == 9
    }
}

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(NAMES.into_iter().zip('1'..).map(|(name, digit)| {
            // The last one given counts.
            let flag = Arg::new(name).short(digit).action(ArgAction::SetTrue).overrides_with_all(NAMES);
            match digit {
                '1' => {
                    flag.long("fast").help("The least memory and the most cores; -2 to -8 lie between [default: -6]")
                }
                '9' => flag.long("best").help("The smallest archive, more slowly both ways, and mostly on one core"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self((1..).zip(NAMES).find(|(_, name)| matches.get_flag(name)).map_or(DEFAULT, |(level, _)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
