//! A block's body: the payloads that its mode calls for, and the way from the content to them.

use crate::choice;
use crate::host::Host;
use crate::options::{Options, Transform};
use std::borrow::Cow;

/// How a block is coded: the low bits of its mode byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Stored,
    None,
    Raw,
    Packed,
    Sorted,
    Paper,
    Model,
}

impl Mode {
    /// Every mode that codes its block.
    pub const CODED: [Self; 6] = [Self::None, Self::Raw, Self::Packed, Self::Sorted, Self::Paper, Self::Model];

    /// The transform that asks for this mode. None does for a stored block.
    pub fn transform(self) -> Option<Transform> {
        match self {
            Self::Stored => None,
            Self::None => Some(Transform::None),
            Self::Raw => Some(Transform::Raw),
            Self::Packed => Some(Transform::Packed),
            Self::Sorted => Some(Transform::Sorted),
            Self::Paper => Some(Transform::Paper),
            Self::Model => Some(Transform::Model),
        }
    }
}

/// What lies between a block's header and its checksum.
pub struct Body<'a> {
    pub mode: Mode,
    pub bytes: Cow<'a, [u8]>,
}

/// Codes a block as the options ask.
pub fn encode<'a>(content: &'a [u8], options: &Options, host: &dyn Host) -> Body<'a> {
    let stored = Body { mode: Mode::Stored, bytes: content.into() };
    let (modes, stored) = match Mode::CODED.into_iter().find(|mode| mode.transform() == Some(options.transform)) {
        Some(mode) => (vec![mode], None),
        None => (choice::candidates(content, host), Some(stored)),
    };
    let bodies = stored.into_iter().chain(encode_each(content, &modes, options.lanes, host));
    bodies.min_by_key(|body| body.bytes.len()).expect("a block is stored or has a mode")
}

/// Stores a block once for each of `modes`: there is no component coder yet.
pub fn encode_each<'a>(content: &'a [u8], modes: &[Mode], _: Option<usize>, _: &dyn Host) -> Vec<Body<'a>> {
    modes.iter().map(|_| Body { mode: Mode::Stored, bytes: content.into() }).collect()
}
