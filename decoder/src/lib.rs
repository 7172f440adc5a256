//! Decodes stc archives, with no dependencies, no I/O and no `std`.
//!
//! [`decode`] turns an archive into its content. [`decode_stream`] does so a block at a time, on the threads of a
//! [`Host`]. Both refuse a bad archive with an [`Error`] that names the cause, and keep within [`Limits`].
//!
//! ```
//! let archive = b"\xf5TC\x01\x80\x05\x00\x00\x00\x86\xa6\x10\x36\x60hello\x58\x8a\x20\xc0";
//! assert_eq!(stc_decoder::decode(archive, stc_decoder::Limits::default())?, b"hello");
//! # Ok::<(), stc_decoder::Error>(())
//! ```
#![no_std]

extern crate alloc;

mod base;
mod component;
mod container;
mod error;
mod host;
mod side;

pub use container::{Limits, decode, decode_stream};
pub use error::Error;
pub use host::{Host, Job, Serial, Stage};
