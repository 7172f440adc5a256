//! Measures programs, files and the machine.

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs, io, thread};
use wait4::Wait4;

/// What one run of a program took.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    pub wall_seconds: f64,
    /// User and system time, on all threads.
    pub cpu_seconds: f64,
    /// The largest resident size. Linux counts this tool's own peak as a child's least, so the tool stays small.
    pub peak_bytes: u64,
}

impl Cost {
    /// Runs a program, which must succeed.
    pub fn of(command: &mut Command) -> Result<Self> {
        let start = Instant::now();
        let usage = command.spawn().and_then(|mut child| child.wait4()).with_context(|| format!("{command:?}"))?;
        let wall_seconds = start.elapsed().as_secs_f64();
        ensure!(usage.status.success(), "{command:?} failed ({})", usage.status);
        let cpu_seconds = (usage.rusage.utime + usage.rusage.stime).as_secs_f64();
        Ok(Self { wall_seconds, cpu_seconds, peak_bytes: usage.rusage.maxrss })
    }

    /// The median of each figure, taken apart. Of two middle values it is the greater.
    pub fn median(runs: &[Self]) -> Self {
        let median = |figure: fn(&Self) -> f64| {
            let mut values: Vec<_> = runs.iter().map(figure).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        Self {
            wall_seconds: median(|run| run.wall_seconds),
            cpu_seconds: median(|run| run.cpu_seconds),
            peak_bytes: median(|run| run.peak_bytes as f64) as u64,
        }
    }
}

/// What identifies a file's contents.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fingerprint {
    pub bytes: u64,
    pub sha256: String,
}

impl Fingerprint {
    pub fn of(path: &Path) -> Result<Self> {
        let mut hasher = Sha256::new();
        let bytes = fs::File::open(path).and_then(|mut file| io::copy(&mut file, &mut hasher));
        Ok(Self {
            bytes: bytes.with_context(|| path.display().to_string())?,
            sha256: format!("{:x}", hasher.finalize()),
        })
    }
}

/// The processor, the memory, the system and the compiler, as far as they can be found.
pub fn machine() -> String {
    let from_linux = |file: &str, key: &str| {
        let text = fs::read_to_string(file).ok()?;
        Some(text.lines().find(|line| line.starts_with(key))?.split_once(':')?.1.trim().to_owned())
    };
    let said_by = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let processor = from_linux("/proc/cpuinfo", "model name")
        .or_else(|| said_by("sysctl", &["-n", "machdep.cpu.brand_string"]))
        .or_else(|| env::var("PROCESSOR_IDENTIFIER").ok());
    let memory = from_linux("/proc/meminfo", "MemTotal")
        .and_then(|size| Some(size.strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0))
        .or_else(|| said_by("sysctl", &["-n", "hw.memsize"])?.parse().ok());
    let facts = [
        processor,
        thread::available_parallelism().ok().map(|cores| format!("cores: {cores}")),
        memory.map(|bytes| format!("memory: {:.1} GiB", bytes / f64::from(1 << 30))),
        Some(format!("{} {}", env::consts::OS, env::consts::ARCH)),
        said_by("rustc", &["--version"]),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// A number with a comma before each three digits.
pub fn with_commas(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_median_of_each_figure() {
        let cost = |wall_seconds, cpu_seconds, peak_bytes| Cost { wall_seconds, cpu_seconds, peak_bytes };
        assert_eq!(Cost::median(&[cost(9.0, 2.0, 1), cost(1.0, 3.0, 5), cost(2.0, 8.0, 7)]), cost(2.0, 3.0, 5));
    }

    #[test]
    fn a_program_that_fails_has_no_cost() {
        assert!(
            Cost::of(Command::new(env!("CARGO")).arg("--no-such-flag").stderr(std::process::Stdio::null())).is_err()
        );
    }
}
