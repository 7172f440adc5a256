//! The recipes of format 2's vectors.

use super::recipe::{Recipe, block};
use super::{echo, sieve};
use crate::forge;
use stc_decoder::Error;

/// Every vector that must be accepted.
pub fn accepted() -> Vec<(String, Recipe)> {
    sieve::accepted().into_iter().chain(echo::accepted()).collect()
}

/// Every vector that must be refused.
pub fn refused() -> Vec<(&'static str, Error, Vec<u8>)> {
    let stored = forge::put_together(&[block(0, b"one", b"one".to_vec())]);
    let container = vec![
        ("version-2-in-mode-0", Error::Damaged, forge::with_version(&stored, 2)),
        ("mode-127", Error::Damaged, forge::put_together(&[block(127, b"", Vec::new())])),
    ];
    [container, sieve::refused(), echo::refused()].concat()
}
