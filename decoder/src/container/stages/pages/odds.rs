//! The counts from which a page's place and its id are predicted.

use crate::container::stages::numbers::{Counts, Numbers};

/// Where the next page of the content is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// It is the next of those that did not move.
    Stays,
    /// It lies right after the last page that moved.
    Follows,
    /// It is any of the moved pages that are left.
    Jumps,
}

#[derive(Default)]
pub struct Odds {
    /// Whether a page moved, and whether it jumps. Both by the ways of the last page and of the last that moved.
    pub ways: [[[Counts; 2]; 3]; 3],
    /// The steps between the ids.
    pub steps: Numbers,
}
