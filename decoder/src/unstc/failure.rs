//! Messages, and the ways in which the program ends early. None of them leaves the unfinished output behind.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fs, process};

/// The name under which the output is written until it is complete.
pub static TEMPORARY: OnceLock<PathBuf> = OnceLock::new();
/// The length of the line of progress on the screen.
pub static PROGRESS_WIDTH: AtomicUsize = AtomicUsize::new(0);

pub fn clear_progress() {
    let width = PROGRESS_WIDTH.swap(0, Relaxed);
    if width > 0 {
        let _ = write!(io::stderr(), "{:1$}\r", "", width);
    }
}

/// Ends the program if something went wrong with a file.
pub fn check<T>(name: &Path, result: io::Result<T>) -> T {
    result.unwrap_or_else(|error| {
        // The reader has gone, with all that it wanted.
        if error.kind() == io::ErrorKind::BrokenPipe {
            process::exit(0)
        }
        fail_on(name, error)
    })
}

/// Prints one line, whatever the name holds.
pub fn warn(name: &Path, cause: impl Display) {
    let message = format!("{}: {cause}", name.display()).replace(char::is_control, "?");
    let mut stderr = io::stderr().lock();
    clear_progress();
    let _ = writeln!(stderr, "unstc: {message}");
}

pub fn fail_on(name: &Path, cause: impl Display) -> ! {
    warn(name, cause);
    TEMPORARY.get().map(fs::remove_file);
    process::exit(1)
}

/// Says why, removes the unfinished output and exits, all without allocating.
pub fn fail(code: i32, message: impl Display) -> ! {
    // The lock is never given back, so that other threads that fail add no second line.
    let mut stderr = io::stderr().lock();
    clear_progress();
    let _ = writeln!(stderr, "unstc: {message}");
    TEMPORARY.get().map(fs::remove_file);
    process::exit(code)
}

/// Has each signal that asks a program to end remove `path` first. `unsafe` is needed for the system calls.
#[cfg(unix)]
pub fn remove_on_signal(path: &Path) {
    /// The path as C spells it. A handler may not allocate, as `fs::remove_file` does for a long one.
    static TO_REMOVE: OnceLock<Vec<u8>> = OnceLock::new();
    unsafe extern "C" {
        fn signal(_: i32, _: usize) -> usize;
        fn raise(_: i32) -> i32;
        fn unlink(_: usize) -> i32;
    }
    extern "C" fn remove_and_end(number: i32) {
        // SAFETY: a handler may make these three calls, and the path ends in a zero and is never freed.
        unsafe {
            TO_REMOVE.get().map(|path| unlink(path.as_ptr() as usize));
            // 0 is SIG_DFL.
            signal(number, 0);
            raise(number);
        }
    }
    TO_REMOVE.get_or_init(|| [path.as_os_str().as_encoded_bytes(), &[0]].concat());
    // HUP, INT, QUIT, TERM, XCPU and XFSZ.
    for number in [1, 2, 3, 15, 24, 25] {
        // SAFETY: the handler has the type that `signal` expects.
        unsafe {
            // 1 is SIG_IGN. A signal that was ignored, as under nohup, stays so.
            if signal(number, 1) != 1 {
                signal(number, remove_and_end as *const () as usize);
            }
        }
    }
}
