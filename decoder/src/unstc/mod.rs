//! The parts of the program. The library uses none of them.

pub mod allocator;
pub mod call;
pub mod failure;
pub mod machine;
pub mod output;
pub mod streams;
