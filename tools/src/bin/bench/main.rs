//! `bench.sh`: sizes, times and memory of stc beside its peers.

mod cliffs;
mod contest;
mod stages;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use contest::{Codec, Score};
use stc_encoder::{Options, Transform};
use stc_tools::{measure, workspace};
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// Set, to the file to time, in the copy of this program that times the stages.
const STAGES_VARIABLE: &str = "STC_BENCH_STAGES_OF";

const EXAMPLES: &str = "\
Examples:
  ./bench.sh book.txt                               stc, bzip3 and xz, three runs each
  ./bench.sh --threads 2,1 --skip xz book.txt       two rows for stc, and no slow peer
  ./bench.sh --stages --runs 1 book.txt             also the time by stage
  ./bench.sh --cliffs 10,100 --runs 1 book.txt      also the hard inputs, at 10 MB and 100 MB

A yardstick is the wall time of `bzip3 -e -b 100 -c FILE` in the same run. Scratch files go to TMPDIR.";

/// Prints size, wall time, CPU time and peak memory in both directions, and checks every round trip.
#[derive(Parser)]
#[command(bin_name = "./bench.sh", after_help = EXAMPLES)]
struct Arguments {
    /// Give the median of this many runs
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Threads for stc and unstc; a list gives a row for each [default: one for each core]
    #[arg(long, value_name = "N", value_delimiter = ',')]
    threads: Vec<usize>,
    /// Passed to stc encode
    #[arg(long, value_name = "T", default_value = "auto")]
    transform: Transform,
    /// Passed to stc encode
    #[arg(long, value_name = "K")]
    lanes: Option<usize>,
    /// Passed to stc encode
    #[arg(long, value_name = "E", value_parser = ["normal", "high"])]
    effort: Option<String>,
    /// Passed to stc encode
    #[arg(long, value_name = "SIZE", conflicts_with = "stages")]
    block_size: Option<String>,
    /// Measure this decoder, such as one built from the zip
    #[arg(long, value_name = "PATH")]
    decoder: Option<PathBuf>,
    /// Programs to leave out
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = ["bzip3", "xz", "stc"])]
    skip: Vec<String>,
    /// Show the time by stage, the serial share, and an estimate of the speed-up on 8 cores
    #[arg(long)]
    stages: bool,
    /// Hold seven hard inputs of so many megabytes against each FILE, which supplies the text for one of them
    #[arg(long, value_name = "MB", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    cliffs: Vec<u32>,
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match env::var_os(STAGES_VARIABLE) {
        Some(file) => time_stages(file.as_ref(), &arguments),
        None => bench(&arguments),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("bench.sh: FAILED: {error:#}");
    ExitCode::FAILURE
}

fn bench(arguments: &Arguments) -> Result<()> {
    for file in &arguments.files {
        ensure!(file.is_file(), "{} is not a file", file.display());
        let needed = arguments.cliffs.iter().max().map_or(0, |&megabytes| u64::from(megabytes) * 500_000);
        ensure!(file.metadata()?.len() >= needed, "--cliffs needs {needed} bytes of text from {}", file.display());
    }
    let ours = our_codecs(arguments)?;
    let wanted = |codec: &Codec| !arguments.skip.iter().any(|name| codec.name.starts_with(name));
    let peers = contest::peers().into_iter().filter(wanted).filter(Codec::is_installed);
    let codecs: Vec<_> = ours.into_iter().filter(wanted).chain(peers).collect();
    println!("{}\nmedians; runs: {}; every round trip is checked", measure::machine(), arguments.runs);
    for file in &arguments.files {
        let scores = contest::run(&codecs, file, arguments.runs)?;
        contest::print(file, &codecs, &scores);
        if arguments.stages {
            time_stages_apart(file)?;
        }
        for (codec, reference) in codecs.iter().zip(&scores).filter(|(codec, _)| codec.name.starts_with("stc")) {
            for &megabytes in &arguments.cliffs {
                hold_cliffs_against(file, reference, codec, u64::from(megabytes) * 1_000_000, arguments.runs)?;
            }
        }
    }
    Ok(())
}

/// stc, once for each number of threads.
fn our_codecs(arguments: &Arguments) -> Result<Vec<Codec>> {
    let encoder = workspace::build_release("stc-encoder")?;
    let decoder = arguments.decoder.clone().map_or_else(|| workspace::build_release("stc-decoder"), Ok)?;
    let mut options = format!("encode -q --transform {}", arguments.transform);
    options.extend(arguments.lanes.map(|lanes| format!(" --lanes {lanes}")));
    options.extend(arguments.effort.as_ref().map(|effort| format!(" --effort {effort}")));
    options.extend(arguments.block_size.as_ref().map(|size| format!(" --block-size {size}")));
    let mut thread_options: Vec<_> = arguments.threads.iter().map(|threads| format!(" --threads {threads}")).collect();
    if thread_options.is_empty() {
        thread_options.push(String::new());
    }
    let codec = |threads: String| Codec {
        name: format!("stc{threads}"),
        encode: (encoder.clone(), format!("{options}{threads} {{}} -")),
        decode: (decoder.clone(), format!("-q{threads} {{}} -")),
    };
    Ok(thread_options.into_iter().map(codec).collect())
}

fn hold_cliffs_against(text: &Path, reference: &Score, codec: &Codec, size: u64, runs: u16) -> Result<()> {
    let (name, text_name) = (&codec.name, text.display());
    println!(
        "\nhard inputs of {} bytes, {name}; \"ratio\" is wall time a byte, over that of {text_name}",
        measure::with_commas(size)
    );
    println!(
        "{:<16}{:>15}{:>11} |{:>9}{:>7}{:>7} |{:>9}{:>7}{:>7}",
        "", "archive", "of input", "encode s", "ratio", "B/B", "decode s", "ratio", "B/B"
    );
    let scratch = tempfile::tempdir()?;
    let file = scratch.path().join("input");
    for cliff in cliffs::ALL {
        cliff.write(&file, size, text)?;
        let score = contest::run(std::slice::from_ref(codec), &file, runs)?.remove(0);
        let share = 100.0 * score.archive_bytes as f64 / size as f64;
        print!("{:<16}{:>15}{share:>10.4}%", cliff.name(), measure::with_commas(score.archive_bytes));
        for (cost, usual) in [(score.encode, reference.encode), (score.decode, reference.decode)] {
            let ratio = cost.wall_seconds / size as f64 / (usual.wall_seconds / reference.input_bytes as f64);
            print!(" |{:>9.2}{ratio:>7.2}{:>7.2}", cost.wall_seconds, cost.peak_bytes as f64 / size as f64);
        }
        println!();
    }
    println!("B/B: all of the peak memory, in bytes for each input byte");
    Ok(())
}

/// The libraries run in a process of their own, because this one's peak memory would count towards its children's.
fn time_stages_apart(file: &Path) -> Result<()> {
    let mut copy = Command::new(env::current_exe()?);
    // The tunable has glibc ask for huge pages, as the allocators of stc and unstc do.
    copy.args(env::args_os().skip(1)).env(STAGES_VARIABLE, file).env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
    ensure!(copy.status()?.success(), "timing the stages failed");
    Ok(())
}

fn time_stages(file: &Path, arguments: &Arguments) -> Result<()> {
    let mut options = Options::default().transform(arguments.transform);
    if let Some(lanes) = arguments.lanes {
        options = options.lanes(lanes)?;
    }
    if let Some(effort) = &arguments.effort {
        options = options.effort(effort.parse()?);
    }
    let cores = std::thread::available_parallelism()?.get();
    let threads = arguments.threads.iter().copied().max().unwrap_or(cores).min(cores);
    stages::print(&std::fs::read(file).with_context(|| file.display().to_string())?, &options, threads)
}
