//! The command line.

use super::failure::{check, fail, fail_on};
use super::streams::is_standard;
use stc_decoder::Limits;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::{env, fs, process, thread};

const USAGE: &str = "Usage: unstc [--threads N] [--memory-limit 8GiB] [-f] [-q] [ARCHIVE [OUTPUT]]
-f replaces OUTPUT, -q hides progress, - is standard input or output
Examples:
  unstc x.stc  (writes x)
  unstc <x.stc >x
for several: stc -d FILE...";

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
        let threads = thread::available_parallelism().map_or(1, usize::from) as u64;
        let mut call = Self { threads, ..Self::default() };
        let mut arguments = env::args_os().skip(1);
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy();
            let (option, joined) = text.split_once('=').unwrap_or((&text, ""));
            let mut number = |least| {
                let value = if joined.is_empty() { arguments.next().unwrap_or_default() } else { joined.into() };
                let number = value.to_str().and_then(parse_size).filter(|&number| number >= least);
                number.unwrap_or_else(|| fail(2, format!("bad value for {option}\n{USAGE}")))
            };
            match &*text {
                _ if option == "--threads" => call.threads = number(1),
                _ if option == "--memory-limit" => call.limits.memory = number(0),
                "-f" | "--force" => call.force = true,
                "-q" | "--quiet" => call.quiet = true,
                "-fq" | "-qf" => (call.force, call.quiet) = (true, true),
                "-h" | "--help" => answer(USAGE),
                "-V" | "--version" => answer(concat!("unstc ", env!("CARGO_PKG_VERSION"))),
                "--" => call.files.extend(arguments.by_ref().map(PathBuf::from)),
                _ if text.starts_with('-') && text != "-" => fail(2, format!("unknown option {text}\n{USAGE}")),
                _ => call.files.push(argument.into()),
            }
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
