//! The parts from which each format's vectors are made.

use crate::forge::{self, Block, LAST};
use stc_encoder::Options;

/// A way to make an archive.
pub enum Recipe {
    /// The inputs and options of the archives that are joined in it.
    Encoded(Vec<(Vec<u8>, Options)>),
    /// A content, and blocks that spell it as our encoder would not.
    Forged(Vec<u8>, Vec<Block>),
}

/// An archive's last block, which claims to hold `content`.
pub fn block(mode: u8, content: &[u8], body: Vec<u8>) -> Block {
    Block { mode: mode | LAST, content_checksum: forge::crc32(0, content), body }
}

/// A stored inner block, or a stored noise stream: both start with a 0.
pub fn stored(bytes: &[u8]) -> Vec<u8> {
    [&[0], bytes].concat()
}

/// A block as the inner block of a wrapper.
pub fn inner(block: &Block) -> Vec<u8> {
    [&[block.mode & !LAST], &block.body[..]].concat()
}
