//! The ways in which an archive is refused.

/// Why an archive was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The bytes break a rule of the format.
    Damaged,
}

pub(crate) type Result<T> = core::result::Result<T, Error>;

/// Refuses the archive as damaged unless a rule of the format holds.
pub(crate) fn require(rule: bool) -> Result<()> {
    if rule { Ok(()) } else { Err(Error::Damaged) }
}
