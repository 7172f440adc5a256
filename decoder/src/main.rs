//! `unstc`: restores an archive. It brings the files, the threads and the allocator that the library does without.

use stc_decoder::{Error, Host, Job, Limits, Stage, decode_stream};
use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Read, Write};
#[cfg(unix)]
use std::os::unix::{fs::*, io::*};
#[cfg(windows)]
use std::os::windows::io::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::{env, panic, process, thread};

const USAGE: &str = "Usage: unstc [--threads N] [--memory-limit 8GiB] [-f] [-q] ARCHIVE [OUTPUT]
-f replaces OUTPUT, -q hides progress, - is standard input or output
Examples:
  unstc x.stc  (writes x)
  unstc - <x.stc >x";

/// The name under which the output is written until it is complete.
static TEMPORARY: OnceLock<PathBuf> = OnceLock::new();

fn main() {
    // A new thread maps a stack for signals, not through the allocator, and the standard library panics if it cannot.
    panic::set_hook(Box::new(|panic| match panic.payload_as_str() {
        Some(message) if message.contains("stack") => fail(1, "out of memory"),
        _ => fail(1, panic),
    }));
    let call = Call::parse();
    let archive = &call.files[0];
    let input = open(archive, io::stdin(), File::options().read(true));
    if input.is_terminal() {
        fail_on(archive, "is a terminal");
    }
    let metadata = check(archive, input.metadata());
    let mut output = Output::prepare(&call, &metadata);
    let is_watched = !call.quiet && io::stderr().is_terminal() && !output.file.as_ref().is_some_and(File::is_terminal);
    let machine = Machine {
        spare_threads: (call.threads - 1).into(),
        archive_bytes: is_watched.then_some(metadata.len() as i64),
        ..Machine::default()
    };
    let read = |length| {
        let mut bytes = Vec::new();
        check(archive, (&input).take(length as u64).read_to_end(&mut bytes));
        machine.bytes_read.fetch_add(bytes.len() as i64, Relaxed);
        Ok(bytes)
    };
    let write = |content: Vec<u8>| {
        check(output.name, output.file().write_all(&content));
        machine.bytes_done.store(machine.bytes_read.load(Relaxed), Relaxed);
        machine.progress(Stage::Walk, 0, 0);
        Ok(())
    };
    check(archive, decode_stream::<Error>(read, write, call.limits, &machine).map_err(io::Error::other));
    output.finish();
    if is_watched {
        eprint!("    \r");
    }
}

/// The command line.
#[derive(Default)]
struct Call {
    threads: i64,
    limits: Limits,
    force: bool,
    quiet: bool,
    /// The archive and the output.
    files: Vec<PathBuf>,
}

impl Call {
    fn parse() -> Self {
        let threads = thread::available_parallelism().map_or(1, usize::from) as i64;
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
                _ if option == "--memory-limit" => call.limits.memory = number(0) as u64,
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
            [_, _] => {}
            [archive] if archive == "-" || archive.extension() == Some("stc".as_ref()) => {
                call.files.push(archive.with_extension(""));
            }
            [archive] if check(archive, archive.metadata()).is_dir() => fail_on(archive, "is a directory"),
            [archive] => fail(2, format!("{} does not end in .stc: name the OUTPUT", archive.display())),
            _ => fail(2, USAGE),
        }
        call
    }
}

/// Reads a number, which may have a unit such as K, KiB (both 1024) or KB (1000).
fn parse_size(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_uppercase();
    let (prefix, suffix) = unit.split_at_checked(unit.len().min(1))?;
    let base: i64 = match suffix {
        "" | "IB" => 1024,
        "B" => 1000,
        _ => return None,
    };
    base.pow("BKMGT".find(prefix)? as u32).checked_mul(digits.parse().ok()?)
}

struct Output<'a> {
    name: &'a Path,
    /// The file behind the name: a link stays a link.
    path: PathBuf,
    force: bool,
    options: fs::OpenOptions,
    file: Option<File>,
}

impl<'a> Output<'a> {
    /// Makes every check that can be made before the work starts.
    fn prepare(call: &'a Call, input: &Metadata) -> Self {
        let name = &call.files[1];
        let path = name.canonicalize().unwrap_or(name.clone());
        let mut options = File::options();
        options.write(true);
        let is_stream = name == "-" || name.metadata().is_ok_and(|existing| !existing.is_file());
        let file = is_stream.then(|| open(name, io::stdout(), &options));
        let existing = file.as_ref().map_or(name.metadata(), File::metadata).ok().filter(Metadata::is_file);
        #[cfg(unix)]
        let is_input = existing.as_ref().is_some_and(|file| (file.dev(), file.ino()) == (input.dev(), input.ino()));
        #[cfg(not(unix))]
        let is_input =
            existing.is_some() && input.is_file() && call.files[0].canonicalize().is_ok_and(|file| file == path);
        if is_input {
            fail_on(name, "is the input as well");
        }
        // No permission that the archive, or the file to be replaced, lacks.
        #[cfg(unix)]
        options.mode(input.mode() & existing.map_or(!0, |file| file.mode()) & 0o666);
        options.create_new(true);
        let output = Self { name, path, force: call.force, options, file };
        if !is_stream {
            output.refuse_to_replace();
            let unique = format!(".unstc-{}", RandomState::new().hash_one(0));
            let temporary = TEMPORARY.get_or_init(|| output.path.with_file_name(unique));
            // Try the folder now, but keep no file in it until there are bytes: a kill before then leaves nothing.
            check(name, output.options.open(temporary).and_then(|_| fs::remove_file(temporary)));
        }
        output
    }

    fn refuse_to_replace(&self) {
        if !self.force && self.name.symlink_metadata().is_ok() {
            fail_on(self.name, "already exists; -f replaces it");
        }
    }

    fn file(&mut self) -> &File {
        self.file.get_or_insert_with(|| check(self.name, self.options.open(TEMPORARY.wait())))
    }

    /// Gives a complete file its name.
    fn finish(&mut self) {
        if let Some(temporary) = TEMPORARY.get() {
            // Some file systems report a full disk only now, and a crash must not leave the name without the bytes.
            check(self.name, self.file().sync_data());
            self.refuse_to_replace();
            check(self.name, fs::rename(temporary, &self.path));
        }
    }
}

#[cfg(unix)]
fn open(name: &Path, standard: impl AsFd, options: &fs::OpenOptions) -> File {
    check(name, if name == "-" { standard.as_fd().try_clone_to_owned().map(File::from) } else { options.open(name) })
}

#[cfg(windows)]
fn open(name: &Path, standard: impl AsHandle, options: &fs::OpenOptions) -> File {
    check(
        name,
        if name == "-" { standard.as_handle().try_clone_to_owned().map(File::from) } else { options.open(name) },
    )
}

/// Lends threads to the library, and shows its progress.
#[derive(Default)]
struct Machine {
    /// How many more threads may work. Jobs start jobs of their own, so all calls share this count.
    spare_threads: AtomicI64,
    /// The archive's size (0 for a pipe), if progress is shown.
    archive_bytes: Option<i64>,
    /// Where in the archive the block being decoded starts.
    bytes_done: AtomicI64,
    /// Where it ends.
    bytes_read: AtomicI64,
    /// The percentage on the screen, plus one.
    shown: AtomicI64,
}

impl Host for Machine {
    fn run(&self, jobs: Vec<Job>) {
        let helpers = 1..jobs.len();
        let queue = Mutex::new(jobs.into_iter());
        let next = || queue.lock().ok()?.next();
        let work = || {
            while let Some(job) = next() {
                job();
            }
            self.spare_threads.fetch_add(1, Relaxed);
        };
        thread::scope(|scope| {
            for _ in helpers {
                if self.spare_threads.fetch_sub(1, Relaxed) < 1
                    || thread::Builder::new().spawn_scoped(scope, work).is_err()
                {
                    self.spare_threads.fetch_add(1, Relaxed);
                    break;
                }
            }
            work();
        });
        // The caller gave up its place while it waited.
        self.spare_threads.fetch_sub(1, Relaxed);
    }

    fn progress(&self, stage: Stage, done: usize, total: usize) {
        let Some(archive_bytes) = self.archive_bytes else { return };
        // Each stage's place in a block's time, in percent.
        let (start, share) = match stage {
            Stage::Walk => (0, 85),
            Stage::InverseBwt => (85, 7),
            Stage::Words => (92, 1),
            _ => (93, 7),
        };
        let of_block = start + share * done as i64 / (total as i64 + 1);
        let (before, after) = (self.bytes_done.load(Relaxed), self.bytes_read.load(Relaxed));
        let percent = (before * 100 + (after - before) * of_block) / archive_bytes.max(after);
        if self.shown.swap(percent + 1, Relaxed) != percent + 1 {
            eprint!("{percent:3}%\r");
        }
    }
}

/// Prints the answer to `--help` or `--version`, and exits.
fn answer(text: &str) {
    check("-".as_ref(), writeln!(io::stdout(), "{text}"));
    process::exit(0)
}

/// Ends the program if something went wrong with a file.
fn check<T>(name: &Path, result: io::Result<T>) -> T {
    result.unwrap_or_else(|error| {
        // The reader has gone, with all that it wanted.
        if error.kind() == io::ErrorKind::BrokenPipe {
            process::exit(0)
        }
        fail_on(name, error)
    })
}

fn fail_on(name: &Path, cause: impl Display) -> ! {
    fail(1, format!("{}: {cause}", name.display()).replace(char::is_control, "?"))
}

/// Says why, removes the unfinished output and exits, all without allocating.
fn fail(code: i32, message: impl Display) -> ! {
    // The lock is never given back, so that other threads that fail add no second line.
    let mut stderr = io::stderr().lock();
    let _ = writeln!(stderr, "unstc: {message}");
    TEMPORARY.get().map(fs::remove_file);
    process::exit(code)
}

/// The system's allocator, with huge pages for large blocks and a clean exit when memory runs out.
///
/// `unsafe` is needed here because an allocator cannot be written without it, and to call `madvise`.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method passes its arguments to `System`, and returns what that returns.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        receive(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        receive(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        receive(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

fn receive(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        fail(1, "out of memory");
    }
    // The walk and the inverse BWT reach all over their arrays, so with small pages they wait on the page tables.
    #[cfg(target_os = "linux")]
    if size >= 4 << 20 {
        const MADV_HUGEPAGE: i32 = 14;
        unsafe extern "C" {
            fn madvise(_: usize, _: usize, _: i32) -> i32;
        }
        // From the start of the page: advice on a part would split the mapping, and `realloc` would have to copy.
        let lead = block as usize % 4096;
        // SAFETY: this advice changes no contents. If the kernel refuses it, the pages just stay small.
        unsafe { madvise(block as usize - lead, size + lead, MADV_HUGEPAGE) };
    }
    block
}
