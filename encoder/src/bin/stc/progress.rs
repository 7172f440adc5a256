//! The progress bar, drawn on standard error when that is a terminal.

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use stc_encoder::{Host, Stage};
use std::io::{self, IsTerminal, Read};
use std::sync::Mutex;
use std::time::Duration;
use std::{fmt, thread};

pub struct Progress {
    bar: ProgressBar,
    /// How many times each block goes through the stages.
    passes: u32,
    block: Mutex<Block>,
}

/// The part of the input that is being coded.
#[derive(Default)]
struct Block {
    start: u64,
    end: u64,
    /// Whether a stage has been heard of since the last read, so that the next read starts another block.
    is_being_coded: bool,
    walks_done: u32,
}

impl Progress {
    /// With no `input_size`, as from a pipe, the bar spans what has been read so far.
    pub fn new(input_size: Option<u64>, quiet: bool) -> Self {
        let is_watched = !quiet && io::stderr().is_terminal();
        let target = if is_watched { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let style = ProgressStyle::with_template("[{wide_bar}] {percent:>3}% of {total_bytes}, {time_left}");
        let style = style.expect("the template is well formed").progress_chars("=> ").with_key("time_left", time_left);
        let bar = ProgressBar::with_draw_target(input_size, target).with_style(style);
        if is_watched {
            bar.tick();
            // Suffix sorting reports nothing until it is done. The bar can do without this thread, if none is to be had.
            let weak = bar.downgrade();
            let _ = thread::Builder::new().spawn(move || {
                while weak.upgrade().map(|bar| bar.tick()).is_some() {
                    thread::sleep(Duration::from_secs(1));
                }
            });
        }
        Self { bar, passes: 1, block: Mutex::default() }
    }

    pub fn with_passes(mut self, passes: u32) -> Self {
        self.passes = passes;
        self
    }

    /// Wraps the input, to learn where each block starts and ends.
    pub fn watch(&self, input: impl Read) -> impl Read {
        Watched { input, progress: self }
    }

    fn note_read(&self, bytes: usize) {
        let Ok(mut block) = self.block.lock() else { return };
        if block.is_being_coded {
            *block = Block { start: block.end, end: block.end, ..Block::default() };
        }
        block.end += bytes as u64;
        if self.bar.length() < Some(block.end) {
            self.bar.set_length(block.end);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

impl Host for Progress {
    fn progress(&self, stage: Stage, done: usize, total: usize) {
        let Ok(mut block) = self.block.lock() else { return };
        block.is_being_coded = true;
        // Each stage's place in a block's time. The digits are coded beside them.
        let (start, share) = match stage {
            Stage::Choice => (0.0, 0.02),
            Stage::Words => (0.02, 0.05),
            Stage::Bwt => (0.07, 0.23),
            Stage::Walk => (0.3, 0.7),
            _ => return,
        };
        let of_pass = start + share * done as f64 / total.max(1) as f64;
        let of_block = ((f64::from(block.walks_done) + of_pass) / f64::from(self.passes)).min(1.0);
        block.walks_done += u32::from(stage == Stage::Walk && done == total);
        let position = block.start + ((block.end - block.start) as f64 * of_block) as u64;
        if position > self.bar.position() {
            self.bar.set_position(position);
        }
    }
}

/// From the mean speed so far: the stages report too unevenly for the recent speed to say much.
fn time_left(state: &ProgressState, out: &mut dyn fmt::Write) {
    let _ = match state.fraction() {
        ..0.02 => write!(out, "time left unknown"),
        done => write!(out, "{:#} left", HumanDuration(state.elapsed().mul_f32((1.0 - done) / done))),
    };
}

struct Watched<'a, R> {
    input: R,
    progress: &'a Progress,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&bytes| self.progress.note_read(bytes))
    }
}
