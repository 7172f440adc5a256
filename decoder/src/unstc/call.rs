//! The command line.

use super::failure::{check, fail, fail_on};
use super::streams::is_standard;
use stc_decoder::Limits;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::{env, fs, process, thread};

const USAGE: &str = "Usage: unstc [-T N] [--memory-limit 8GiB] [-c] [-d] [-f] [-q] [ARCHIVE [OUTPUT]]
-T or --threads sets the threads, -c writes to standard output, -d is implied
-f replaces OUTPUT, -q hides progress, - is standard input or output
ARCHIVE is always kept
Examples:
  unstc x.stc  (writes x)
  unstc <x.stc >x
  tar -I unstc -xf x.tar.stc
for several: stc -d FILE...";

/// The most coded bytes that a refusal holds to name the memory needed. A block of 1 GiB of text has fewer.
const MOST_SURVEYED: u64 = 256 << 20;

#[derive(Default)]
pub struct Call {
    pub threads: u64,
    pub limits: Limits,
    pub force: bool,
    pub quiet: bool,
    /// The archive and the output.
    pub files: Vec<PathBuf>,
    /// Whether the user gave the output's name.
    pub names_output: bool,
}

impl Call {
    pub fn parse() -> Self {
        let mut call = Self::default();
        let mut to_stdout = false;
        let mut arguments = env::args_os().skip(1);
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy();
            let (option, joined) = text.split_once('=').unwrap_or((&text, ""));
            let mut number = |option: &str, joined: &str, least| {
                let value = if joined.is_empty() { arguments.next().unwrap_or_default() } else { joined.into() };
                let number = value.to_str().and_then(parse_size).filter(|&number| number >= least);
                number.unwrap_or_else(|| fail(2, format!("bad value for {option}\n{USAGE}")))
            };
            let unknown = || fail(2, format!("unknown option {text}\n{USAGE}"));
            match &*text {
                _ if option == "--threads" => call.threads = number(option, joined, 1),
                _ if option == "--memory-limit" => call.limits.memory = number(option, joined, 0),
                "--stdout" => to_stdout = true,
                "--decode" | "--decompress" => {}
                "--force" => call.force = true,
                "--quiet" => call.quiet = true,
                "-h" | "--help" => answer(USAGE),
                "-V" | "--version" => answer(concat!("unstc ", env!("CARGO_PKG_VERSION"))),
                "--" => call.files.extend(arguments.by_ref().map(PathBuf::from)),
                _ if text.starts_with('-') && text != "-" => {
                    for (at, letter) in text.char_indices().skip(1) {
                        match letter {
                            'c' => to_stdout = true,
                            'd' => {}
                            'f' => call.force = true,
                            'q' => call.quiet = true,
                            'T' => {
                                call.threads = number("-T", &text[at + 1..], 0);
                                break;
                            }
                            _ => unknown(),
                        }
                    }
                }
                _ => call.files.push(argument.into()),
            }
        }
        if call.threads == 0 {
            call.threads = thread::available_parallelism().map_or(1, usize::from) as u64;
        }
        // No block has a use for a limit of 0, so that only asks what the archive needs.
        call.limits.survey = if call.limits.memory == 0 { u64::MAX } else { MOST_SURVEYED };
        if to_stdout && !call.files.is_empty() {
            call.files.push("-".into());
        }
        match &call.files[..] {
            // With a terminal or /dev/null to read, the caller wants the usage.
            [] if !io::stdin().is_terminal() && fs::canonicalize("/dev/stdin").ok() != Some("/dev/null".into()) => {
                call.files = vec!["-".into(); 2];
            }
            [_, _] => call.names_output = true,
            [archive] if is_standard(archive) || archive.extension() == Some("stc".as_ref()) => {
                call.files.push(archive.with_extension(""));
            }
            [archive] if check(archive, archive.metadata()).is_dir() => fail_on(archive, "is a directory"),
            [archive] => fail(2, format!("{} does not end in .stc: name the OUTPUT", archive.display())),
            _ => fail(2, USAGE),
        }
        call
    }
}

/// Reads a number, which may have a unit such as K, KiB (both 1024) or KB (1000), in any case.
fn parse_size(text: &str) -> Option<u64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_uppercase();
    let (prefix, suffix) = unit.split_at_checked(unit.len().min(1))?;
    let base: u64 = match suffix {
        "" | "IB" => 1024,
        "B" => 1000,
        _ => return None,
    };
    base.pow("BKMGT".find(prefix)? as u32).checked_mul(digits.parse().ok()?)
}

/// Prints the answer to `--help` or `--version`, and exits.
fn answer(text: &str) {
    check("-".as_ref(), writeln!(io::stdout(), "{text}"));
    process::exit(0)
}
