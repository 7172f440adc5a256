//! What the tests that need both crates have in common.
