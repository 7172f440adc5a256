//! A block's body. Only stored blocks exist so far.

use crate::error::{Result, require};
use crate::host::Host;
use alloc::vec::Vec;

/// Decodes a body, once `admit` has accepted the size of its content and the memory that it needs.
pub fn decode(mode: u8, body: Vec<u8>, _: &dyn Host, admit: impl FnOnce(usize, u64) -> Result<()>) -> Result<Vec<u8>> {
    require(mode == 0)?;
    admit(body.len(), body.len() as u64).map(|_| body)
}
