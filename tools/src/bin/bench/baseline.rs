//! The programs of another commit, and the ratios of ours to them.

use crate::contest::Score;
use anyhow::{Context, Result, ensure};
use stc_tools::measure::Cost;
use stc_tools::workspace;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// `stc` and `unstc` of a commit, which is built once and kept under `target/baseline/`, or those in a folder.
pub fn programs(baseline: &str) -> Result<[PathBuf; 2]> {
    let given = programs_in(Path::new(baseline));
    if given.iter().all(|program| program.is_file()) {
        return Ok(given);
    }
    let commit = git(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{baseline}^{{commit}}")])
        .with_context(|| format!("{baseline} is neither a commit nor a folder with stc and unstc"))?;
    let commit = String::from_utf8(commit)?.trim().to_owned();
    let cache = workspace::root().join("target/baseline");
    if !cache.join(&commit).exists() {
        build(&commit, &cache)?;
    }
    Ok(programs_in(&cache.join(commit)))
}

fn programs_in(folder: &Path) -> [PathBuf; 2] {
    ["stc", "unstc"].map(|name| folder.join(name).with_extension(env::consts::EXE_EXTENSION))
}

fn git(arguments: &[&str]) -> Result<Vec<u8>> {
    let output =
        Command::new("git").args(arguments).current_dir(workspace::root()).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "git {} failed", arguments[0]);
    Ok(output.stdout)
}

fn build(commit: &str, cache: &Path) -> Result<()> {
    fs::create_dir_all(cache)?;
    let (sources, built) = (tempfile::tempdir()?, tempfile::tempdir_in(cache)?);
    fs::write(sources.path().join("sources.tar"), git(&["archive", commit])?)?;
    // All commits share one target folder, and Cargo goes by the files' times: `-m` makes them new.
    let unpacked = Command::new("tar").args(["-xmf", "sources.tar"]).current_dir(&sources).status().context("tar")?;
    ensure!(unpacked.success(), "{commit} cannot be unpacked");
    let target = cache.join("target");
    let mut cargo = workspace::cargo();
    cargo.args(["build", "--release", "--locked", "--package=stc-encoder", "--package=stc-decoder", "--target-dir"]);
    ensure!(cargo.arg(&target).current_dir(&sources).status()?.success(), "{commit} does not build");
    for (from, to) in programs_in(&target.join("release")).iter().zip(programs_in(built.path())) {
        fs::copy(from, to)?;
    }
    Ok(fs::rename(built.path(), cache.join(commit))?)
}

/// Prints each of our scores over the baseline's, given as (name, ours, the baseline's).
pub fn print_ratios<'a>(baseline: &str, pairs: impl Iterator<Item = (&'a str, &'a Score, &'a Score)>) {
    let columns = format!(" |{:>8}{:>14}{:>8}{:>8}", "wall", "by round", "CPU", "memory");
    println!("\nover {baseline}: ratios of the medians, and the least and greatest ratio of wall times in a round");
    println!("{:<32} | {:<37} | decode\n{:<22}{:>10}{columns}{columns}", "", "encode", "", "archive");
    pairs.for_each(|(name, ours, theirs)| println!("{name:<22}{}", ratios(ours, theirs)));
}

fn ratios(ours: &Score, theirs: &Score) -> String {
    let mut line = format!("{:>10.4}", ours.archive_bytes as f64 / theirs.archive_bytes as f64);
    for (ours, theirs) in [(&ours.encodes, &theirs.encodes), (&ours.decodes, &theirs.decodes)] {
        let rounds = || ours.iter().zip(theirs).map(|(ours, theirs)| ours.wall_seconds / theirs.wall_seconds);
        let range = format!("{:.2} to {:.2}", rounds().fold(f64::MAX, f64::min), rounds().fold(0.0, f64::max));
        let (ours, theirs) = (Cost::median(ours), Cost::median(theirs));
        let (wall, cpu) = (ours.wall_seconds / theirs.wall_seconds, ours.cpu_seconds / theirs.cpu_seconds);
        let memory = ours.peak_bytes as f64 / theirs.peak_bytes as f64;
        line += &format!(" |{wall:>8.3}{range:>14}{cpu:>8.3}{memory:>8.3}");
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divides_our_medians_by_theirs_and_pairs_the_rounds() {
        let score = |archive_bytes, seconds: [f64; 3], peak_bytes| {
            let costs = seconds.map(|wall_seconds| Cost { wall_seconds, cpu_seconds: 1.0, peak_bytes });
            Score { input_bytes: 1000, archive_bytes, encodes: costs.into(), decodes: costs[..1].into() }
        };
        let line = ratios(&score(90, [1.0, 9.0, 3.0], 30), &score(100, [4.0, 6.0, 10.0], 20));
        let words = line.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(words, "0.9000 | 0.500 0.25 to 1.50 1.000 1.500 | 0.250 0.25 to 0.25 1.000 1.500");
    }

    #[test]
    fn names_a_baseline_that_does_not_exist() {
        assert!(programs("no-such-commit").unwrap_err().to_string().starts_with("no-such-commit is neither"));
    }
}
