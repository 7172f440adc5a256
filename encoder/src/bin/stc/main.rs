//! `stc`: the encoder's command line, and the researcher's tools.

mod allocator;
mod arguments;
mod decoder;
mod failure;
mod files;
mod progress;
mod reports;

use arguments::{Arguments, Command, Decoding, Encoding, Tuning};
use clap::Parser;
use failure::{Failure, Result};
use files::{Input, Output, STANDARD};
use progress::Progress;
use stc_encoder::{DEFAULT_BLOCK_SIZE, Error, LATEST_FORMAT, Options};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{fs, process::ExitCode};

fn main() -> ExitCode {
    allocator::catch_threads_without_memory();
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(arguments),
        Err(wrong_call) if wrong_call.use_stderr() => wrong_call.exit(),
        Err(help) => files::print(&help.to_string()),
    };
    outcome.map_or_else(Failure::announce, |()| ExitCode::SUCCESS)
}

fn run(arguments: Arguments) -> Result<()> {
    match arguments.command {
        None if arguments.decode => {
            let Tuning { threads, quiet, .. } = arguments.encoding.tuning;
            decoder::decode(&Decoding { threads, quiet, archive: STANDARD.into(), ..Decoding::default() })
        }
        None => encode(&arguments.encoding, STANDARD.as_ref(), None, false),
        Some(Command::Encode { encoding, force, input, output }) => encode(&encoding, &input, output, force),
        Some(Command::Decode(decoding)) => decoder::decode(&decoding),
        Some(Command::Verify { decoder, archive, original }) => decoder::verify(decoder, &archive, &original),
        Some(Command::Inspect { json, archive }) => inspect(&archive, json),
        Some(Command::Ablate { json, tuning, input }) => ablate(&tuning, &input, json),
        Some(Command::Split { force, input, dir }) => split(&input, &dir, force),
    }
}

fn encode(encoding: &Encoding, path: &Path, output: Option<PathBuf>, force: bool) -> Result<()> {
    let options = options(&encoding.tuning)?.transform(encoding.transform);
    let options = options.format(encoding.format.unwrap_or(LATEST_FORMAT));
    let options = options.map_err(|error| Failure::WrongCall(error.to_string()))?;
    let input = Input::open(path)?;
    let default_name = || if path == STANDARD { path.to_owned() } else { path.with_added_extension("stc") };
    let mut output = Output::prepare(&output.unwrap_or_else(default_name), &input, force)?;
    if output.is_terminal() {
        return Err(Failure::about(&output.name, "will not write an archive to a terminal; see stc --help"));
    }
    let progress = start_coding(&encoding.tuning, &input);
    match stc_encoder::encode_stream(progress.watch(&input.file), &mut output, &options, &progress) {
        Ok(()) => output.finish(),
        Err(Error::Write(cause)) if cause.kind() == ErrorKind::BrokenPipe => Err(Failure::ArchiveUnread),
        Err(Error::Write(cause)) => Err(Failure::about(&output.name, cause)),
        Err(error) => Err(Failure::of(&input, error)),
    }
}

fn inspect(archive: &Path, json: bool) -> Result<()> {
    let archive = Input::open(archive)?;
    let ledger = stc_encoder::inspect(&archive.file).map_err(|error| Failure::of(&archive, error))?;
    files::print(&if json { reports::ledger_json(&ledger) } else { reports::ledger_table(&ledger) })
}

fn ablate(tuning: &Tuning, input: &Path, json: bool) -> Result<()> {
    let options = options(tuning)?;
    let input = Input::open(input)?;
    // The text is coded twice: with its digits, and without them.
    let progress = start_coding(tuning, &input).with_passes(2);
    let variants = stc_encoder::ablate(progress.watch(&input.file), &options, &progress);
    drop(progress);
    let variants = variants.map_err(|error| Failure::of(&input, error))?;
    files::print(&if json { reports::ablation_json(&variants) } else { reports::ablation_table(&variants) })
}

fn split(input: &Path, folder: &Path, force: bool) -> Result<()> {
    let input = Input::open(input)?;
    let streams = stc_encoder::split(&input.read_all()?).map_err(|error| Failure::about(&input.name, error))?;
    fs::create_dir_all(folder).map_err(|error| Failure::about(&files::name_of(folder, STANDARD), error))?;
    // No stream gets its name until all are written, so that a failure leaves no mixture of old and new.
    let outputs = streams.iter().map(|stream| {
        let mut output = Output::prepare(&folder.join(&stream.name), &input, force)?;
        output.write_all(&stream.bytes).map_err(|error| Failure::about(&output.name, error))?;
        Ok(output)
    });
    outputs.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Output::finish)
}

fn options(tuning: &Tuning) -> Result<Options> {
    let mut options = Options::default().block_size(tuning.block_size.unwrap_or(DEFAULT_BLOCK_SIZE));
    if let Some(threads) = tuning.threads {
        options = options.and_then(|options| options.threads(threads));
    }
    if let Some(effort) = tuning.effort {
        options = options.map(|options| options.effort(effort));
    }
    if tuning.best {
        options = options.map(Options::best);
    }
    if let Some(lanes) = tuning.lanes {
        options = options.and_then(|options| options.lanes(lanes));
    }
    options.map_err(|error| Failure::WrongCall(error.to_string()))
}

fn start_coding(tuning: &Tuning, input: &Input) -> Progress {
    let block_size = tuning.block_size.unwrap_or(DEFAULT_BLOCK_SIZE);
    allocator::note_block_size(block_size.min(input.size().unwrap_or(u64::MAX)).max(1) as usize);
    Progress::new(input.size(), tuning.quiet)
}
