//! The command line.

use clap::{Args, Parser, Subcommand};
use stc_encoder::{Effort, Transform};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  stc encode book.txt                  write book.txt.stc
  stc decode book.txt.stc copy.txt     restore it, with unstc
  stc verify book.txt.stc book.txt     check that it restores exactly
  stc < in > out.stc                   with no command, stc is a filter
  stc -d < out.stc                     and so is stc -d
  tar -I stc -cf docs.tar.stc docs/    as tar's compressor, both ways

A file named - is standard input or output. Exit 0 is success, 1 failure, 2 a wrong call.";

const ENCODE_EXAMPLES: &str = "\
Examples:
  stc encode book.txt                            write book.txt.stc
  stc encode --best book.txt                     the smallest archive, more slowly
  stc encode --block-size 64MiB big.log -        in less memory, to standard output";

/// A Burrows-Wheeler text compressor that models digits apart from their text.
#[derive(Parser)]
#[command(name = "stc", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Decode standard input to standard output, ignoring the options that only encoding has
    #[arg(short, long)]
    pub decode: bool,
    #[command(flatten)]
    pub encoding: Encoding,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress a file
    #[command(after_help = ENCODE_EXAMPLES)]
    Encode {
        #[command(flatten)]
        encoding: Encoding,
        /// Replace an existing output
        #[arg(short, long)]
        force: bool,
        /// The file to compress, or -
        input: PathBuf,
        /// The archive, or - [default: INPUT.stc, or - if INPUT is -]
        output: Option<PathBuf>,
    },
    /// Restore a file, by running unstc
    Decode(Decoding),
    /// Check that an archive restores a file exactly, and that its ledger adds up
    Verify {
        /// The decoder to run [default: unstc beside stc, or on the PATH]
        #[arg(long, value_name = "PATH")]
        decoder: Option<PathBuf>,
        archive: PathBuf,
        original: PathBuf,
    },
    /// List an archive's components and their sizes, without decoding it
    Inspect {
        /// Print JSON instead of a table
        #[arg(long)]
        json: bool,
        archive: PathBuf,
    },
    /// Compare the archive's size under each transform
    Ablate {
        /// Print JSON instead of a table
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        tuning: Tuning,
        input: PathBuf,
    },
    /// Write the paper's 14 streams, uncoded: main and s00 to s12
    Split {
        /// Replace existing streams
        #[arg(short, long)]
        force: bool,
        input: PathBuf,
        /// The folder for the streams, made if it is missing
        dir: PathBuf,
    },
}

#[derive(Args)]
pub struct Encoding {
    /// Where digits go: none, raw, packed, sorted, paper, model or auto
    #[arg(long, value_name = "T", default_value = "auto")]
    pub transform: Transform,
    /// The latest format to write; every release reads 1 [default: 2]
    #[arg(long, value_name = "VERSION")]
    pub format: Option<u8>,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Tuning {
    /// Threads to use; the archive is the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    pub threads: Option<usize>,
    /// Parts that can be coded at once, 1 to 64; more give a larger archive [default: by the block's size]
    #[arg(long, value_name = "K")]
    pub lanes: Option<usize>,
    /// normal, or high for a smaller archive that is slower both ways [default: high for a block of 256MB or more]
    #[arg(long, value_name = "E")]
    pub effort: Option<Effort>,
    /// The smallest archive, in about twice the time both ways, and mostly on one core
    #[arg(long)]
    pub best: bool,
    /// Input for each block, up to 2047MiB; memory is about 7 times this [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub block_size: Option<u64>,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args, Default)]
pub struct Decoding {
    /// The decoder to run [default: unstc beside stc, or on the PATH]
    #[arg(long, value_name = "PATH")]
    pub decoder: Option<PathBuf>,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    pub threads: Option<usize>,
    /// Refuse a block that needs more memory, such as 8GiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<u64>,
    /// Replace an existing output
    #[arg(short, long)]
    pub force: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
    /// The archive, or -
    pub archive: PathBuf,
    /// The restored file, or - [default: ARCHIVE without .stc, or - if ARCHIVE is -]
    pub output: Option<PathBuf>,
}

fn parse_threads(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&threads| threads > 0).ok_or("expected a whole number, 1 or more")
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
    let scale: Option<u64> = match (unit.get(..1).and_then(|prefix| "KMGT".find(&prefix.to_uppercase())), unit.get(1..))
    {
        _ if unit.is_empty() || unit == "B" => Some(1),
        (Some(place), Some("" | "iB")) => Some(1024u64.pow(place as u32 + 1)),
        (Some(place), Some("B")) => Some(1000u64.pow(place as u32 + 1)),
        _ => None,
    };
    let size = scale.and_then(|scale| number.parse::<u64>().ok()?.checked_mul(scale));
    size.ok_or("expected a whole number of bytes, or one with a unit, such as 64MiB, 100MB or 1GiB")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        for (text, size) in
            [("7", 7), ("7B", 7), ("2k", 2048), ("64MiB", 64 << 20), ("100MB", 100_000_000), ("1G", 1 << 30)]
        {
            assert_eq!(parse_size(text), Ok(size));
        }
        for text in ["", "MiB", "1.5GiB", "-1", "1 MiB", "1iB", "1é", "99999999999TiB"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
