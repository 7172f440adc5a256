//! The container: `frame` cuts the input into blocks, `choice` picks the modes for each, and `stages` codes it in those.

pub mod choice;
pub mod frame;
pub mod stages;
