//! Tells whether two names reach one file.

use super::names::STANDARD;
use super::streams::duplicate;
use std::fs::{self, Metadata};
use std::io;
use std::path::Path;

#[derive(PartialEq, Eq, Hash)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

impl Identity {
    pub fn of_input(path: &Path) -> Option<Self> {
        let metadata = if path == STANDARD { duplicate(io::stdin()).ok()?.metadata() } else { fs::metadata(path) };
        Self::new(path, &metadata.ok()?)
    }

    pub fn of_output(path: &Path) -> Option<Self> {
        let metadata = if path == STANDARD { duplicate(io::stdout()).ok()?.metadata() } else { fs::metadata(path) };
        Self::new(path, &metadata.ok()?)
    }

    /// A terminal, a socket or /dev/null has none, as it can well be both input and output.
    #[cfg(unix)]
    pub fn new(_path: &Path, metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        let has_two_ways = metadata.file_type().is_char_device() || metadata.file_type().is_socket();
        (!has_two_ways).then(|| Self((metadata.dev(), metadata.ino())))
    }

    #[cfg(not(unix))]
    pub fn new(path: &Path, metadata: &Metadata) -> Option<Self> {
        fs::canonicalize(path).ok().filter(|_| metadata.is_file() && path != STANDARD).map(Self)
    }
}
