//! Keeps a panic quiet until it is clear that nothing catches it, as the library does those of the suffix sorter.

use crate::allocator::exit_out_of_memory;
use crate::failure::{Failure, Result};
use std::panic::{self, UnwindSafe};
use std::sync::{Mutex, PoisonError};

static LATEST: Mutex<String> = Mutex::new(String::new());

/// Does the program's `work`. A panic that reaches here becomes a failure.
pub fn catch(work: impl FnOnce() -> Result<()> + UnwindSafe) -> Result<()> {
    let latest = || LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        // A new thread maps a stack for signals, not through the allocator, and the standard library panics if it cannot.
        Some(message) if message.contains("alternative stack") => exit_out_of_memory(),
        _ => *latest() = panic.to_string().replace('\n', " "),
    }));
    panic::catch_unwind(work).unwrap_or_else(|_| Err(Failure::about("a fault in stc", latest())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{env, process::Command};

    /// The hook is the whole process's, so this test runs itself in another.
    #[test]
    fn only_a_panic_that_nothing_catches_is_shown() {
        if env::var_os("STC_TEST_PANICS").is_some() {
            let outcome = catch(|| {
                assert!(panic::catch_unwind(|| panic!("the first")).is_err());
                panic!("the second")
            });
            let _ = outcome.map_err(Failure::announce);
            return;
        }
        let mut itself = Command::new(env::current_exe().unwrap());
        let output = itself.args(["--nocapture", "panics::"]).env("STC_TEST_PANICS", "1").output().unwrap();
        let shown = String::from_utf8(output.stderr).unwrap();
        let is_one_line = shown.starts_with("stc: a fault in stc: ") && shown.lines().count() == 1;
        assert!(is_one_line && shown.ends_with("the second\n"), "{shown}");
    }
}
