//! Writes stc archives.

mod arithmetic;
mod host;
#[cfg(test)]
mod random;
mod varint;

pub use host::{Host, Quiet, Stage};
