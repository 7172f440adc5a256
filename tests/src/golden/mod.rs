//! The golden vectors: archives that are kept as they are, and only ever decoded.
//!
//! The files alone say what a decoder must do. The [`catalogue`] says how each was first made.

pub mod catalogue;
mod echo;
mod files;
mod format_1;
mod format_2;
mod recipe;
mod sieve;

pub use files::{Vector, accepted, files_under, hash_line, refused, root};
pub use format_1::EXAMPLE;
