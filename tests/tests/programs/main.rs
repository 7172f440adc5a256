//! Drives the real `stc` and `unstc` as their users do, from a POSIX shell.
#![cfg(unix)]

mod calls;
mod damage;
mod files;
mod folder;
#[cfg(target_os = "linux")]
mod memory;
mod pipes;
mod research;
mod terminal;
