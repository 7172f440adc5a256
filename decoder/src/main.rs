//! `unstc`: restores an archive. It brings the files, the threads and the allocator that the library does without.

mod pool;
mod unstc;

use stc_decoder::{Error, Host, Stage, decode_stream};
use std::env;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::panic;
use std::sync::atomic::Ordering::Relaxed;
use unstc::call::Call;
use unstc::failure::{check, clear_progress, fail, fail_on, warn};
use unstc::machine::Machine;
use unstc::output::Output;
use unstc::streams::{duplicate, is_pipe, is_standard};

fn main() {
    // A new thread maps a stack for signals, not through the allocator, and the standard library panics if it cannot.
    panic::set_hook(Box::new(|panic| match panic.payload().downcast_ref::<String>() {
        Some(message) if message.contains("stack") => fail(1, "out of memory"),
        _ => fail(1, panic),
    }));
    let call = Call::parse();
    let archive = &call.files[0];
    let input = check(archive, if is_standard(archive) { duplicate(io::stdin()) } else { File::open(archive) });
    if input.is_terminal() {
        fail_on(archive, "is a terminal");
    }
    let metadata = check(archive, input.metadata());
    let mut output = Output::prepare(&call, &metadata);
    // `stc` gives a label where it has several files, or reads the pipe itself.
    let label = env::var("STC_PROGRESS").ok();
    let may_reach_the_screen = |stream: &File| stream.is_terminal() || label.is_none() && is_pipe(stream);
    let is_watched =
        !call.quiet && io::stderr().is_terminal() && !output.file.as_ref().is_some_and(may_reach_the_screen);
    let machine = Machine {
        spare_threads: ((call.threads - 1) as i64).into(),
        archive_bytes: is_watched.then_some(metadata.len() as i64),
        label: label.unwrap_or_default(),
        ..Machine::default()
    };
    let read = |length| {
        let mut bytes = Vec::new();
        check(archive, (&input).take(length as u64).read_to_end(&mut bytes));
        machine.bytes_read.fetch_add(bytes.len() as i64, Relaxed);
        Ok(bytes)
    };
    let write = |content: Vec<u8>| {
        output.append(&content);
        machine.bytes_done.store(machine.bytes_read.load(Relaxed), Relaxed);
        machine.progress(Stage::Walk, 0, 0);
        Ok(())
    };
    check(archive, decode_stream::<Error>(read, write, call.limits, &machine).map_err(io::Error::other));
    output.finish(&metadata);
    clear_progress();
    // An archive that is cut between two joined ones, or added to, is still a valid one.
    if metadata.is_file() && check(archive, input.metadata()).len() != metadata.len() {
        warn(archive, "warning: size changed while read");
    }
}
