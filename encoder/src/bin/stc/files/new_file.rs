//! A regular file, written under a temporary name in its folder.

use super::input::Input;
use super::names::{STANDARD, name_of, starts_as_an_archive};
use crate::failure::tell;
use crate::unfinished::NotedFile;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// What becomes of a file that has the output's name.
#[derive(Clone, Copy)]
pub struct Replacing {
    pub is_allowed: bool,
    /// Whether the user gave the name, and so may have meant it as a second input.
    pub is_named: bool,
}

pub struct NewFile<'a> {
    name: PathBuf,
    /// The file behind the name.
    path: PathBuf,
    input: &'a Input,
    replacing: Replacing,
    /// What a new file gets in this folder.
    allowed: Permissions,
    temporary: Option<Temporary>,
}

/// Removed when it is dropped, or by a sudden exit.
struct Temporary {
    file: NamedTempFile,
    _note: Option<NotedFile>,
}

impl<'a> NewFile<'a> {
    pub fn prepare(name: &Path, path: PathBuf, input: &'a Input, replacing: Replacing) -> io::Result<Self> {
        let spelling = path.as_os_str().as_encoded_bytes();
        if !path.file_name().is_some_and(|last| spelling.ends_with(last.as_encoded_bytes())) {
            return Err(io::Error::other("is not a file's name"));
        }
        // Try the folder now, but keep no file in it until there are bytes: even a kill before then leaves nothing.
        let allowed = Temporary::beside(&path, 0o666)?.file.as_file().metadata()?.permissions();
        let file = Self { name: name.to_owned(), path, input, replacing, allowed, temporary: None };
        file.backup_name()?;
        // Linux asks whether a file may go before it sees that this is no folder. Another's in /tmp may not.
        #[cfg(target_os = "linux")]
        if let Err(error) = fs::remove_dir(&file.path)
            && error.raw_os_error() == Some(libc::EPERM)
        {
            return Err(error);
        }
        Ok(file)
    }

    /// Fails if the output exists and may not be replaced. Returns a free name for it if it is to be kept.
    fn backup_name(&self) -> io::Result<Option<PathBuf>> {
        let looks_like_an_input = self.looks_like_an_input();
        if !self.replacing.is_allowed && self.name.symlink_metadata().is_ok() {
            let advice = "already exists, and looks like a second input; for several: stc FILE...";
            return Err(if looks_like_an_input { io::Error::other(advice) } else { exists() });
        }
        if !looks_like_an_input {
            return Ok(None);
        }
        let mut number = 0u64;
        loop {
            number += 1;
            let backup = self.path.with_added_extension(format!("~{number}~"));
            if !backup.is_symlink() && !fs::exists(&backup)? {
                return Ok(Some(backup));
            }
        }
    }

    /// As the second name does in `stc encode *.txt`.
    fn looks_like_an_input(&self) -> bool {
        let extensions = self.name.extension().zip(self.input.path.extension());
        self.replacing.is_named
            && extensions.is_some_and(|(own, inputs)| own.eq_ignore_ascii_case(inputs))
            && self.path.metadata().is_ok_and(|existing| existing.is_file() && existing.len() > 0)
            && !starts_as_an_archive(&self.path)
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let temporary = self.take_temporary()?;
        self.temporary.insert(temporary).file.as_file().write(bytes)
    }

    fn take_temporary(&mut self) -> io::Result<Temporary> {
        // It is private until it has its group.
        self.temporary.take().map_or_else(|| Temporary::beside(&self.path, 0o600), Ok)
    }

    pub fn finish(mut self) -> io::Result<()> {
        let Temporary { file, _note } = self.take_temporary()?;
        self.copy_attributes(file.as_file())?;
        // Some file systems report a full disk only now, and a crash must not leave the name without the bytes.
        file.as_file().sync_all()?;
        if let Some(backup) = self.backup_name()? {
            // A link cannot replace a file that has just been made, but some file systems have no links.
            fs::hard_link(&self.path, &backup).or_else(|error| match error.kind() {
                ErrorKind::AlreadyExists => Err(error),
                _ => fs::rename(&self.path, &backup),
            })?;
            let [name, backup] = [&self.name, &backup].map(|path| name_of(path, STANDARD));
            tell(format_args!("{name}: looked like a second input, and is kept as {backup}"));
        }
        let renamed =
            if self.replacing.is_allowed { file.persist(&self.path) } else { file.persist_noclobber(&self.path) };
        match renamed {
            Ok(_) => Ok(()),
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(exists()),
            Err(failure) => Err(failure.error),
        }
    }

    /// Some file systems have no times, groups or permissions to set, so failing to is no error.
    fn copy_attributes(&self, file: &File) -> io::Result<()> {
        if let Some(input) = self.input.metadata.as_ref().filter(|input| input.is_file()) {
            let _ = input.modified().and_then(|time| file.set_modified(time));
            #[cfg(unix)]
            let _ = std::os::unix::fs::fchown(file, None, Some(std::os::unix::fs::MetadataExt::gid(input)));
        }
        let _ = file.set_permissions(self.permissions(file)?);
        Ok(())
    }

    /// No permission that the input, or the file to be replaced, lacks.
    #[cfg(unix)]
    fn permissions(&self, file: &File) -> io::Result<Permissions> {
        use std::os::unix::fs::{MetadataExt, PermissionsExt};
        let group = file.metadata()?.gid();
        let mut mode = self.allowed.mode() & 0o666;
        for source in self.path.metadata().iter().chain(&self.input.metadata) {
            // Under another group, anyone may be in the old one or outside it.
            let for_all = source.mode() & (source.mode() >> 3) & 0o7;
            mode &= source.mode() & if source.gid() == group { 0o666 } else { 0o600 | (for_all * 0o11) };
        }
        Ok(Permissions::from_mode(mode))
    }

    #[cfg(not(unix))]
    fn permissions(&self, _file: &File) -> io::Result<Permissions> {
        Ok(self.allowed.clone())
    }
}

impl Temporary {
    fn beside(path: &Path, #[cfg_attr(not(unix), expect(unused_variables))] mode: u32) -> io::Result<Self> {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let mut note = None;
        let file = tempfile::Builder::new().prefix(".stc-").make_in(path.with_file_name("."), |path| {
            // Before the file exists, so that no signal can come between.
            note = Some(NotedFile::new(path));
            options.open(path)
        })?;
        Ok(Self { file, _note: note })
    }
}

fn exists() -> io::Error {
    io::Error::other("already exists; -f replaces it")
}
