//! The output, handled so that no file is ever lost, exposed or left half written.

use super::call::Call;
#[cfg(unix)]
use super::failure::remove_on_signal;
use super::failure::{TEMPORARY, check, fail_on, warn};
use super::streams::open_stream;
use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read, Write};
#[cfg(unix)]
use std::os::unix::fs::*;
use std::path::{Path, PathBuf};

pub struct Output<'a> {
    call: &'a Call,
    name: &'a Path,
    /// The file behind the name: a link stays a link.
    path: PathBuf,
    /// A stream, or the temporary file once there are bytes for it.
    pub file: Option<File>,
    options: fs::OpenOptions,
}

impl<'a> Output<'a> {
    /// Makes every check that can be made before the work starts.
    pub fn prepare(call: &'a Call, input: &Metadata) -> Self {
        let name = &call.files[1];
        let mut path = name.clone();
        let file = open_stream(&mut path).map(|file| check(name, file));
        let existing = file.as_ref().map_or(name.metadata(), File::metadata).ok().filter(Metadata::is_file);
        #[cfg(unix)]
        let is_input = existing.as_ref().is_some_and(|file| (file.dev(), file.ino()) == (input.dev(), input.ino()));
        #[cfg(not(unix))]
        let is_input =
            existing.is_some() && input.is_file() && call.files[0].canonicalize().ok() == name.canonicalize().ok();
        if is_input {
            fail_on(name, "is the input as well");
        }
        let mut output = Self { call, name, path, file, options: File::options() };
        if output.file.is_none() {
            if name.to_string_lossy().ends_with('/') {
                fail_on(name, "is a directory");
            }
            output.backup_name();
            let unique = format!(".unstc-{}", RandomState::new().hash_one(0));
            let temporary = TEMPORARY.get_or_init(|| output.path.with_file_name(unique));
            #[cfg(unix)]
            remove_on_signal(temporary);
            // Try the folder now, but keep no file in it until there are bytes: even a kill before then leaves nothing.
            check(name, output.options.write(true).create_new(true).open(temporary));
            // No permission that the archive, or the file to be replaced, lacks. Under another group than theirs,
            // anyone may be in that group or outside it.
            #[cfg(unix)]
            output.options.mode(existing.iter().chain([input]).fold(0o666, |mode, file| {
                let has_same_group = file.gid() == check(name, temporary.metadata()).gid();
                let for_all = file.mode() & file.mode() >> 3 & 6;
                mode & file.mode() & if has_same_group { mode } else { 0o600 + for_all * 0o11 }
            }));
            check(name, fs::remove_file(temporary));
        }
        output
    }

    /// Ends the program if the output exists and may not be replaced. Returns a free name for it if it is to be kept:
    /// an archive that was named as the output was probably meant as a second input.
    fn backup_name(&self) -> Option<PathBuf> {
        let mut magic = [0; 3];
        if self.call.names_output && self.name.is_file() {
            let _ = File::open(self.name).and_then(|mut file| file.read(&mut magic));
        }
        let is_archive = magic == *b"\xf5TC";
        if !self.call.force && self.name.symlink_metadata().is_ok() {
            let advice = if is_archive { "for several: stc -d FILE..." } else { "-f replaces it" };
            fail_on(self.name, format!("already exists; {advice}"));
        }
        let numbered = |number| {
            let mut path = self.path.as_os_str().to_owned();
            path.push(format!(".~{number}~"));
            PathBuf::from(path)
        };
        is_archive.then(|| (1..).map(numbered).find(|path| !check(path, fs::exists(path))))?
    }

    pub fn append(&mut self, bytes: &[u8]) {
        let create = || check(self.name, self.options.open(TEMPORARY.get().expect("a file has a temporary name")));
        check(self.name, self.file.get_or_insert_with(create).write_all(bytes));
    }

    /// Gives a complete file its input's time, and its name.
    pub fn finish(&self, input: &Metadata) {
        if let (Some(temporary), Some(file)) = (TEMPORARY.get(), &self.file) {
            if input.is_file() {
                // Some file systems have no times to set.
                let _ = input.modified().and_then(|time| file.set_modified(time));
            }
            // Some report a full disk only now, and a crash must not leave the name without the bytes.
            check(self.name, file.sync_all());
            if let Some(backup) = self.backup_name() {
                check(self.name, rename_new(&self.path, &backup));
                warn(self.name, format!("the old archive is now {}", backup.display()));
            }
            let rename =
                if self.call.force { fs::rename(temporary, &self.path) } else { rename_new(temporary, &self.path) };
            check(self.name, rename);
        }
    }
}

/// Renames a file, but never over another, however lately that was made.
fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    match fs::hard_link(from, to) {
        Ok(()) => fs::remove_file(from),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Err(io::Error::other("already exists; -f replaces it"))
        }
        // Some file systems have no links. There an empty file claims the name.
        Err(_) => File::create_new(to).map(drop).and_then(|()| fs::rename(from, to)),
    }
}
