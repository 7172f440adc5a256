//! The modes: the ways in which a block can be coded, the payloads of each, and the format that brought it.

use crate::options::Transform;

/// The last mode of format 1.
const LAST_OF_FORMAT_1: u8 = Mode::Model as u8;

/// The number of the mode that wraps a block in any other, after taking out repeats and noise.
pub const SIEVE: u8 = 8;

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
    Echo,
}

/// What the body of a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payloads {
    /// The main stream alone.
    Main,
    /// The main stream, and one payload for all the digits.
    MainAndDigits,
    /// The main stream, and the paper's thirteen side streams.
    MainAndBuckets,
    /// How the block is cut, the main stream, the links, the echoes and the digits.
    Chain,
}

impl Mode {
    /// Every mode that codes its block.
    pub const CODED: [Self; 7] =
        [Self::None, Self::Raw, Self::Packed, Self::Sorted, Self::Paper, Self::Model, Self::Echo];

    /// The mode with this number, if there is one.
    pub fn numbered(number: u8) -> Option<Self> {
        [Self::Stored].into_iter().chain(Self::CODED).find(|&mode| mode as u8 == number)
    }

    /// The mode that a transform asks for. `Auto` asks for none.
    pub fn asked_by(transform: Transform) -> Option<Self> {
        Self::CODED.into_iter().find(|mode| mode.transform() == Some(transform))
    }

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
            Self::Echo => Some(Transform::Echo),
        }
    }

    /// Whether a format can express this mode.
    pub fn is_in(self, format: u8) -> bool {
        version(self as u8) <= format
    }

    pub fn payloads(self) -> Payloads {
        match self {
            Self::Stored | Self::None => Payloads::Main,
            Self::Raw | Self::Model => Payloads::MainAndDigits,
            Self::Packed | Self::Sorted | Self::Paper => Payloads::MainAndBuckets,
            Self::Echo => Payloads::Chain,
        }
    }
}

/// The version that a block carries if its mode has this number: the lowest that can express it.
pub fn version(number: u8) -> u8 {
    if number <= LAST_OF_FORMAT_1 { 1 } else { 2 }
}
