//! What must not outlive an exit that cannot unwind: the temporary files, and the decoder that is running.
//!
//! A signal's handler may neither lock nor allocate, so both are noted in atomics. `unsafe` is needed for the system
//! calls, and to read the names behind those atomics.

use std::path::Path;
use std::process::Command;
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering::SeqCst};

#[cfg(unix)]
type Name = std::ffi::CString;
#[cfg(not(unix))]
type Name = std::path::PathBuf;

/// `split` has 14 files at once, and every other command has one.
static FILES: [AtomicPtr<Name>; 16] = [const { AtomicPtr::new(ptr::null_mut()) }; 16];
/// The decoder's process, or 0.
static DECODER: AtomicU32 = AtomicU32::new(0);

/// A temporary file is removed by a sudden exit for as long as this lives.
pub struct NotedFile(&'static AtomicPtr<Name>);

impl NotedFile {
    pub fn new(path: &Path) -> Self {
        #[cfg(unix)]
        let name = Name::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default();
        #[cfg(not(unix))]
        let name = path.to_owned();
        // It is never freed, as a handler on another thread may be reading it.
        let name = Box::into_raw(Box::new(name));
        let slot = FILES.iter().find(|slot| slot.compare_exchange(ptr::null_mut(), name, SeqCst, SeqCst).is_ok());
        Self(slot.expect("no command has so many outputs"))
    }
}

impl Drop for NotedFile {
    fn drop(&mut self) {
        self.0.store(ptr::null_mut(), SeqCst);
    }
}

/// A signal that ends this program is passed on to the decoder for as long as this lives.
pub struct NotedDecoder(());

impl NotedDecoder {
    pub fn new(process: u32) -> Self {
        DECODER.store(process, SeqCst);
        Self(())
    }
}

impl Drop for NotedDecoder {
    fn drop(&mut self) {
        DECODER.store(0, SeqCst);
    }
}

/// Has the kernel signal a child when this process ends, as it cannot do so itself after `kill -9`.
#[cfg(target_os = "linux")]
pub fn end_with_this_process(child: &mut Command) {
    use std::os::unix::process::{CommandExt, parent_id};
    let parent = std::process::id();
    // TERM lets the decoder remove its temporary file.
    let signal = if is_ignored(libc::SIGTERM) { libc::SIGKILL } else { libc::SIGTERM };
    // SAFETY: between `fork` and `exec` this makes only system calls.
    unsafe {
        child.pre_exec(move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, signal as libc::c_ulong);
            if parent_id() != parent {
                libc::_exit(1);
            }
            Ok(())
        })
    };
}

#[cfg(not(target_os = "linux"))]
pub fn end_with_this_process(_child: &mut Command) {}

pub fn remove_files() {
    // SAFETY: a slot holds null, or a name that is never freed or changed.
    for name in FILES.iter().filter_map(|slot| unsafe { slot.load(SeqCst).as_ref() }) {
        // SAFETY: the name ends in a zero byte.
        #[cfg(unix)]
        let _ = unsafe { libc::unlink(name.as_ptr()) };
        #[cfg(not(unix))]
        let _ = std::fs::remove_file(name);
    }
}

/// Has each signal that asks a program to end clean up first. One that is ignored, as under nohup, stays so.
#[cfg(unix)]
pub fn clean_up_on_signals() {
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXCPU, libc::SIGXFSZ] {
        if !is_ignored(signal) {
            // SAFETY: the handler has the type that `signal` expects.
            unsafe { libc::signal(signal, clean_up_and_end as *const () as libc::sighandler_t) };
        }
    }
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and the call only fills it in.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends by the signal itself, since that is how a shell knows to stop its script too.
#[cfg(unix)]
extern "C" fn clean_up_and_end(signal: libc::c_int) {
    remove_files();
    let decoder = DECODER.load(SeqCst) as libc::pid_t;
    // SAFETY: a handler may make each of these calls.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        if decoder != 0 && libc::kill(decoder, signal) == 0 {
            libc::waitpid(decoder, ptr::null_mut(), 0);
        }
        libc::raise(signal);
    }
}
