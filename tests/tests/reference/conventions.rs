//! The causes of a refusal.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    NotAnStcArchive,
    NewerFormat,
    CutShort,
    /// With the rule that is broken.
    Damaged(&'static str),
}

pub type Result<T> = std::result::Result<T, Cause>;

/// Refuses the archive as damaged unless the rule holds.
pub fn require(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Cause::Damaged(rule)) }
}
