//! The modes: the ways in which a block can be coded, the payloads of each, and the format that brought it.

use crate::error::{Error, Result};

pub const STORED: u8 = 0;
pub const NONE: u8 = 1;
pub const RAW: u8 = 2;
pub const PACKED: u8 = 3;
pub const SORTED: u8 = 4;
pub const PAPER: u8 = 5;
pub const MODEL: u8 = 6;
pub const ECHO: u8 = 7;
pub const SIEVE: u8 = 8;

/// The main stream alone.
const MAIN: usize = 1;
/// The main stream, and one payload for all the digits.
const MAIN_AND_DIGITS: usize = 2;
/// The main stream, and the paper's thirteen side streams.
const MAIN_AND_BUCKETS: usize = 14;
/// How the block is cut, the main stream, the links, the echoes and the digits.
const CHAIN: usize = 5;

/// The number of payloads in the body of a coded block. Refuses an unknown mode, and a sieve within a sieve.
pub fn payload_count(mode: u8) -> Result<usize> {
    match mode {
        NONE => Ok(MAIN),
        RAW | MODEL => Ok(MAIN_AND_DIGITS),
        PACKED | SORTED | PAPER => Ok(MAIN_AND_BUCKETS),
        ECHO => Ok(CHAIN),
        _ => Err(Error::Damaged),
    }
}

/// The version that a block in this mode carries: the lowest that can express it.
pub fn version_of(mode: u8) -> u8 {
    if mode <= MODEL { 1 } else { 2 }
}
