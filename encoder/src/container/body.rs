//! What goes into the coding of a block, and what comes out.

use crate::base::varint;
use crate::container::mode::Mode;
use std::borrow::Cow;
use std::sync::Arc;

/// A block's content, shared by the jobs that read it. An owned one is freed when the last of them lets go, which takes
/// a byte a byte off the peak of a large block.
pub type Content<'a> = Arc<Cow<'a, [u8]>>;

/// What lies between a block's header and its checksum.
pub struct Body<'a> {
    pub mode: Mode,
    pub bytes: Cow<'a, [u8]>,
    /// How many of the bytes are payloads of digits.
    pub digit_bytes: usize,
}

impl<'a> Body<'a> {
    pub fn stored(content: Cow<'a, [u8]>) -> Self {
        Self { mode: Mode::Stored, bytes: content, digit_bytes: 0 }
    }

    /// A body whose `digits` payloads follow its `others`.
    pub fn coded(mode: Mode, others: &[Vec<u8>], digits: &[Vec<u8>]) -> Self {
        let mut bytes = Vec::new();
        varint::write_streams(&mut bytes, &others.iter().chain(digits).collect::<Vec<_>>());
        Self { mode, bytes: bytes.into(), digit_bytes: digits.iter().map(Vec::len).sum() }
    }
}
