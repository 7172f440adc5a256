//! A file or a stream to read.

use super::identity::Identity;
use super::names::{STANDARD, name_of};
use super::streams::duplicate;
use crate::failure::{Failure, Result, tell};
use std::cmp::Ordering;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

pub struct Input {
    pub name: String,
    pub file: File,
    pub path: PathBuf,
    /// As it was when opened. Windows has none for a console.
    pub metadata: Option<Metadata>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let name = name_of(path, "standard input");
        if path != STANDARD && path.is_dir() {
            return Err(Failure::about(&name, "is a directory"));
        }
        let file = if path == STANDARD { duplicate(io::stdin()) } else { File::open(path) };
        let file = file.map_err(|error| Failure::about(&name, error))?;
        Ok(Self { name, metadata: file.metadata().ok(), file, path: path.to_owned() })
    }

    pub fn open_archive(path: &Path) -> Result<Self> {
        let archive = Self::open(path)?;
        if archive.file.is_terminal() {
            let advice = "is a terminal; name an archive, as in stc -d FILE.stc, or see stc --help";
            return Err(Failure::about(&archive.name, advice));
        }
        Ok(archive)
    }

    pub fn identity(&self) -> Option<Identity> {
        Identity::new(&self.path, self.metadata.as_ref()?)
    }

    /// The size, unless this is a pipe or a device.
    pub fn size(&self) -> Option<u64> {
        self.metadata.as_ref().filter(|metadata| metadata.is_file()).map(Metadata::len)
    }

    pub fn read_all(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (&self.file).read_to_end(&mut bytes).map_err(|error| Failure::about(&self.name, error))?;
        Ok(bytes)
    }

    /// What was made from a file that has changed since it was opened may not stand for it.
    pub fn warn_if_changed(&self) {
        let (Some(before), Ok(now)) = (&self.metadata, self.file.metadata()) else { return };
        let change = match now.len().cmp(&before.len()) {
            _ if !before.is_file() => return,
            Ordering::Greater => "grew",
            Ordering::Less => "shrank",
            Ordering::Equal if now.modified().ok() != before.modified().ok() => "changed",
            Ordering::Equal => return,
        };
        tell(format_args!("{}: warning: it {change} while it was read", self.name));
    }
}
