//! The ways in which a call can fail.

use std::{fmt, io};

/// Why a call failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    Read(io::Error),
    /// The output could not be written.
    Write(io::Error),
    /// An option or argument is out of range. The text says what is allowed.
    Invalid(String),
    /// The system would not start a thread.
    Threads(io::Error),
    /// The input to [`inspect`](crate::inspect) does not start with the magic number.
    NotAnArchive,
    /// The archive has a later format than this library knows.
    NewerFormat,
    /// The input ends before the archive does.
    CutShort,
    /// A checksum is wrong, a rule of the format is broken, or something other than an archive follows the archive.
    Damaged,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Read(cause) => write!(f, "cannot read the input: {cause}"),
            Self::Write(cause) => write!(f, "cannot write the output: {cause}"),
            Self::Invalid(rule) => f.write_str(rule),
            Self::Threads(cause) => write!(f, "cannot start a thread: {cause}"),
            Self::NotAnArchive => f.write_str("not an stc archive"),
            Self::NewerFormat => f.write_str("the archive has a newer format"),
            Self::CutShort => f.write_str("the archive is cut short"),
            Self::Damaged => f.write_str("the archive is damaged"),
        }
    }
}

impl std::error::Error for Error {}

/// The result of a call that can fail with an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Refuses an archive as damaged unless a rule of the format holds.
pub(crate) fn require(rule: bool) -> Result<()> {
    if rule { Ok(()) } else { Err(Error::Damaged) }
}
