//! What files are called: by default, and in messages.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The name that stands for standard input or output.
pub const STANDARD: &str = "-";

const EXTENSION: &str = "stc";
const MAGIC: [u8; 3] = *b"\xf5TC";

pub fn archive_name(content: &Path) -> PathBuf {
    if content == STANDARD { content.to_owned() } else { content.with_added_extension(EXTENSION) }
}

pub fn content_name(archive: &Path) -> Option<PathBuf> {
    (archive == STANDARD || archive.extension() == Some(EXTENSION.as_ref())).then(|| archive.with_extension(""))
}

/// A file's name for messages, on one line whatever it holds.
pub fn name_of(path: &Path, standard_name: &str) -> String {
    if path == STANDARD { standard_name.to_owned() } else { path.display().to_string().replace(char::is_control, "?") }
}

/// Only a regular file is looked into, as a pipe would lose what is read.
pub fn starts_as_an_archive(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == MAGIC
}
