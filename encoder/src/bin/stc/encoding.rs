//! Compressing one file.

use crate::allocator;
use crate::arguments::{Encoding, Tuning, Writing};
use crate::failure::{Failure, Result};
use crate::files::{Input, Output, Replacing, archive_name};
use crate::progress::Progress;
use crate::sizes::Sizes;
use stc_encoder::{Error, LATEST_FORMAT, Options};
use std::io::{ErrorKind, Read};
use std::path::Path;

pub struct Encoder<'a> {
    options: Options,
    tuning: &'a Tuning,
    writing: &'a Writing,
}

impl<'a> Encoder<'a> {
    pub fn new(encoding: &'a Encoding, writing: &'a Writing) -> Result<Self> {
        let options = options(&encoding.tuning)?.transform(encoding.transform);
        let options = options.format(encoding.format.unwrap_or(LATEST_FORMAT));
        let options = options.map_err(|error| Failure::WrongCall(error.to_string()))?;
        Ok(Self { options, tuning: &encoding.tuning, writing })
    }

    pub fn encode(&self, path: &Path, named_output: Option<&Path>) -> Result<()> {
        let input = Input::open(path)?;
        let replacing = Replacing { is_allowed: self.writing.force, is_named: named_output.is_some() };
        let mut output = Output::prepare(named_output.unwrap_or(&archive_name(path)), &input, replacing)?;
        if output.is_terminal() {
            return Err(Failure::about(&output.name, "will not write an archive to a terminal; see stc --help"));
        }
        let progress = start_coding(self.tuning, &input);
        let mut counted = (&input.file).take(u64::MAX);
        let outcome = stc_encoder::encode_stream(progress.watch(&mut counted), &mut output, &self.options, &progress);
        drop(progress);
        outcome.map_err(|error| match error {
            Error::Write(cause) if cause.kind() == ErrorKind::BrokenPipe => Failure::ArchiveUnread,
            Error::Write(cause) => Failure::about(&output.name, cause),
            _ => Failure::of(&input.name, error),
        })?;
        let sizes = Sizes { content: u64::MAX - counted.limit(), archive: output.bytes_written };
        output.finish()?;
        input.warn_if_changed();
        if self.writing.verbose {
            sizes.show_encoded(&input.name);
        }
        Ok(())
    }
}

fn block_size(tuning: &Tuning) -> u64 {
    tuning.block_size.unwrap_or(tuning.level.block_size())
}

/// An option that is given by name wins over the level.
pub fn options(tuning: &Tuning) -> Result<Options> {
    let mut options = Options::default().block_size(block_size(tuning));
    if let Some(threads) = tuning.running.threads() {
        options = options.and_then(|options| options.threads(threads));
    }
    if let Some(effort) = tuning.effort.or(tuning.level.effort()) {
        options = options.map(|options| options.effort(effort));
    }
    if tuning.level.is_best() {
        options = options.map(Options::best);
    }
    if let Some(lanes) = tuning.lanes.or(tuning.level.lanes()) {
        options = options.and_then(|options| options.lanes(lanes));
    }
    options.map_err(|error| Failure::WrongCall(error.to_string()))
}

pub fn start_coding(tuning: &Tuning, input: &Input) -> Progress {
    allocator::note_block_size(block_size(tuning).min(input.size().unwrap_or(u64::MAX)).max(1) as usize);
    Progress::new(input.size(), tuning.running.quiet)
}
