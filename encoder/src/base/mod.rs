//! What every layer builds on: the arithmetic coder, varints and the vector path.

pub mod arithmetic;
#[cfg(test)]
pub mod random;
pub mod select;
pub mod varint;
pub mod vector;
