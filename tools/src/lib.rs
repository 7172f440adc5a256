//! The parts of `package.sh` and `bench.sh`.

pub mod measure;
pub mod shrink;
pub mod workspace;
pub mod zip;
