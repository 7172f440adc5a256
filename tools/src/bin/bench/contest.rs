//! Runs codecs on a file, and prints their scores.

use anyhow::{Result, ensure};
use stc_tools::measure::{Cost, Fingerprint, with_commas};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The codec whose encoding time is one yardstick.
const YARDSTICK: &str = "bzip3 -b 100";
/// The memory that a codec may use whatever the input's size.
const FIXED_MEMORY: u64 = 100_000_000;

/// A program, and the arguments with which it reads the file `{}` and writes to standard output.
type Call = (PathBuf, String);

#[derive(Clone)]
pub struct Codec {
    pub name: String,
    pub encode: Call,
    pub decode: Call,
}

pub struct Score {
    pub input_bytes: u64,
    pub archive_bytes: u64,
    pub encode: Cost,
    pub decode: Cost,
}

pub fn peers() -> [Codec; 2] {
    let peer = |name: &str, program: &str, encode: &str| Codec {
        name: name.into(),
        encode: (program.into(), format!("{encode} -c {{}}")),
        decode: (program.into(), "-d -c {}".into()),
    };
    [peer(YARDSTICK, "bzip3", "-e -b 100"), peer("xz -9", "xz", "-9 -T1")]
}

impl Codec {
    /// Says how to install a peer that is missing.
    pub fn is_installed(&self) -> bool {
        let found = Command::new(&self.encode.0).arg("--version").output().is_ok();
        if !found {
            let program = self.encode.0.display().to_string();
            let debian = if program == "xz" { "xz-utils" } else { &program };
            println!("{program} is missing, and is left out: `apt install {debian}` or `brew install {program}`");
        }
        found
    }

    fn round_trip(&self, file: &Path, original: &Fingerprint) -> Result<Score> {
        let scratch = tempfile::tempdir()?;
        let (archive, restored) = (scratch.path().join("archive"), scratch.path().join("restored"));
        let encode = measure(&self.encode, file, &archive)?;
        let decode = measure(&self.decode, &archive, &restored)?;
        ensure!(Fingerprint::of(&restored)? == *original, "{} did not restore {}", self.name, file.display());
        Ok(Score { input_bytes: original.bytes, archive_bytes: archive.metadata()?.len(), encode, decode })
    }
}

fn measure((program, arguments): &Call, input: &Path, output: &Path) -> Result<Cost> {
    let input = std::path::absolute(input)?;
    let arguments = arguments.split(' ').map(|argument| if argument == "{}" { &input } else { Path::new(argument) });
    Cost::of(Command::new(program).args(arguments).stdout(File::create(output)?))
}

/// The codecs take turns, so that a change in the machine's load falls on all of them.
pub fn run(codecs: &[Codec], file: &Path, runs: u16) -> Result<Vec<Score>> {
    let original = Fingerprint::of(file)?;
    let round = |_| codecs.iter().map(|codec| codec.round_trip(file, &original)).collect();
    let rounds: Vec<Vec<Score>> = (0..runs).map(round).collect::<Result<_>>()?;
    let median = |codec: usize| {
        let of = |cost: fn(&Score) -> Cost| {
            Cost::median(&rounds.iter().map(|round| cost(&round[codec])).collect::<Vec<_>>())
        };
        Score { encode: of(|score| score.encode), decode: of(|score| score.decode), ..rounds[0][codec] }
    };
    Ok((0..codecs.len()).map(median).collect())
}

pub fn print(file: &Path, codecs: &[Codec], scores: &[Score]) {
    let Some(Score { input_bytes, .. }) = scores.first() else { return };
    let rows = || codecs.iter().zip(scores);
    let yardstick = rows().find(|(codec, _)| codec.name == YARDSTICK).map(|(_, score)| score.encode.wall_seconds);
    println!("\n{}: {} bytes", file.display(), with_commas(*input_bytes));
    let columns = format!(" |{:>8}{:>8}{:>7}{:>9}{:>6}", "wall s", "CPU s", "yards", "peak MB", "B/B");
    println!("{:<38} | {:<37} | decode\n{:<16}{:>15}{:>7}{columns}{columns}", "", "encode", "", "archive", "bits/B");
    for (codec, score) in rows() {
        let per_byte = |amount: u64| amount as f64 / (*input_bytes).max(1) as f64;
        print!(
            "{:<16}{:>15}{:>7.3}",
            codec.name,
            with_commas(score.archive_bytes),
            8.0 * per_byte(score.archive_bytes)
        );
        for Cost { wall_seconds, cpu_seconds, peak_bytes } in [score.encode, score.decode] {
            let yardsticks = yardstick.map_or("-".into(), |yardstick| format!("{:.2}", wall_seconds / yardstick));
            let (megabytes, beyond) = (peak_bytes as f64 / 1e6, per_byte(peak_bytes.saturating_sub(FIXED_MEMORY)));
            print!(" |{wall_seconds:>8.3}{cpu_seconds:>8.3}{yardsticks:>7}{megabytes:>9.1} {beyond:>5.2}");
        }
        println!();
    }
    println!("yards: wall time over bzip3's encoding time. B/B: peak memory beyond 100 MB, for each input byte");
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_codec_that_loses_bytes_gets_no_score() {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.toml");
        let copy: Call = ("cat".into(), "{}".into());
        let codec = |decode| [Codec { name: "test".into(), encode: copy.clone(), decode }];
        assert_eq!(run(&codec(copy.clone()), &file, 2).unwrap()[0].archive_bytes, file.metadata().unwrap().len());
        assert!(run(&codec(("head".into(), "-n 1 {}".into())), &file, 1).is_err());
    }
}
