//! The parts of `package.sh` and `bench.sh`, and the search for import circles.

pub mod imports;
pub mod measure;
pub mod shrink;
pub mod workspace;
pub mod zip;
