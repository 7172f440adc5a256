//! Decodes stc archives.
#![no_std]

extern crate alloc;

mod arithmetic;
mod error;
mod host;
mod varint;

pub use error::Error;
pub use host::{Host, Job, Serial, Stage};
