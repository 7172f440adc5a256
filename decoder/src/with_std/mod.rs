//! What the `std` feature adds. None of it is in the scored zip.

pub mod reader;
pub mod threads;
