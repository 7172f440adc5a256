//! The container: `frame` reads and checks the blocks, and `stages` turns each body into its content.

pub mod frame;
mod stages;
