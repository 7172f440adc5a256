//! Inputs and outputs, handled so that no file is ever lost or left half written.

use crate::failure::{Failure, Result};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use tempfile::NamedTempFile;

/// The name that stands for standard input or output.
pub const STANDARD: &str = "-";

/// The unfinished output, for an exit that cannot unwind.
static TEMPORARY: Mutex<Option<PathBuf>> = Mutex::new(None);

pub fn remove_temporary() {
    if let Ok(Some(path)) = TEMPORARY.lock().as_deref() {
        let _ = fs::remove_file(path);
    }
}

pub struct Input {
    pub name: String,
    pub file: File,
    path: PathBuf,
    /// Windows has none for a console.
    metadata: Option<Metadata>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let name = name_of(path, "standard input");
        if path != STANDARD && path.is_dir() {
            return Err(Failure::about(&name, "is a directory"));
        }
        let file = if path == STANDARD { as_file(io::stdin()) } else { File::open(path) };
        let file = file.map_err(|error| Failure::about(&name, error))?;
        Ok(Self { name, metadata: file.metadata().ok(), file, path: path.to_owned() })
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

    /// Whether writing to `path`, which has `metadata`, would reach this input.
    fn is_same_as(&self, path: &Path, metadata: &Metadata) -> bool {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{FileTypeExt, MetadataExt};
            // A terminal, a socket or /dev/null can well be both input and output.
            let has_two_ways = metadata.file_type().is_char_device() || metadata.file_type().is_socket();
            if self.metadata.as_ref().is_some_and(|own| (own.dev(), own.ino()) == (metadata.dev(), metadata.ino())) {
                return !has_two_ways;
            }
        }
        let real = |path: &Path| fs::canonicalize(path).ok().filter(|_| path != STANDARD);
        metadata.is_file() && real(path).is_some_and(|output| Some(output) == real(&self.path))
    }
}

pub struct Output {
    pub name: String,
    sink: Sink,
}

enum Sink {
    /// Standard output, a device or a named pipe, written as it is.
    Stream(File),
    File(NewFile),
}

/// A regular file, written under a temporary name in its folder.
struct NewFile {
    path: PathBuf,
    may_replace: bool,
    /// It gets no permission that the input, or the file that it replaces, lacks.
    #[cfg(unix)]
    mode: u32,
    temporary: Option<NamedTempFile>,
}

impl Output {
    /// Makes every check that can be made before the work starts.
    pub fn prepare(path: &Path, input: &Input, may_replace: bool) -> Result<Self> {
        let name = name_of(path, "standard output");
        match Sink::prepare(path, input, may_replace) {
            Ok(sink) => Ok(Self { name, sink }),
            Err(error) => Err(Failure::about(&name, error)),
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(file) if file.is_terminal())
    }

    /// Gives a complete file its name. An output that is dropped instead leaves nothing behind.
    pub fn finish(self) -> Result<()> {
        let Sink::File(file) = self.sink else { return Ok(()) };
        file.finish().map_err(|error| Failure::about(&self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::Stream(file) => file.write(bytes),
            Sink::File(file) => {
                let temporary = file.take_temporary()?;
                file.temporary.insert(temporary).as_file_mut().write(bytes)
            }
        }
    }

    /// Nothing is buffered here.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink {
    fn prepare(path: &Path, input: &Input, may_replace: bool) -> io::Result<Self> {
        let standard = (path == STANDARD).then(|| as_file(io::stdout())).transpose()?;
        let existing = standard.as_ref().map_or_else(|| fs::metadata(path), File::metadata).ok();
        if existing.as_ref().is_some_and(|existing| input.is_same_as(path, existing)) {
            return Err(io::Error::other("is the input as well"));
        }
        match (standard, &existing) {
            (Some(file), _) => return Ok(Self::Stream(file)),
            (_, Some(existing)) if existing.is_dir() => return Err(io::Error::other("is a directory")),
            (_, Some(existing)) if !existing.is_file() => {
                return File::options().write(true).open(path).map(Self::Stream);
            }
            _ if !may_replace && path.symlink_metadata().is_ok() => return Err(exists()),
            _ => {}
        }
        let mut file = NewFile {
            // A link stays a link, and the file behind it is replaced.
            path: fs::canonicalize(path).or_else(|_| std::path::absolute(path))?,
            may_replace,
            #[cfg(unix)]
            mode: existing
                .iter()
                .chain(&input.metadata)
                .map(std::os::unix::fs::MetadataExt::mode)
                .fold(0o666, |a, b| a & b),
            temporary: None,
        };
        // Try the folder now, but keep no file in it until there are bytes: a kill before then leaves nothing.
        file.take_temporary()?;
        Ok(Self::File(file))
    }
}

impl NewFile {
    fn take_temporary(&mut self) -> io::Result<NamedTempFile> {
        if let Some(temporary) = self.temporary.take() {
            return Ok(temporary);
        }
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, self.mode);
        let folder = self.path.parent().unwrap_or(&self.path);
        let temporary = tempfile::Builder::new().prefix(".stc-").make_in(folder, |path| options.open(path))?;
        let path = temporary.path().to_owned();
        if let Ok(mut registered) = TEMPORARY.lock() {
            *registered = Some(path);
        }
        Ok(temporary)
    }

    fn finish(mut self) -> io::Result<()> {
        let temporary = self.take_temporary()?;
        // Some file systems report a full disk only now, and a crash must not leave the name without the bytes.
        temporary.as_file().sync_data()?;
        let renamed =
            if self.may_replace { temporary.persist(&self.path) } else { temporary.persist_noclobber(&self.path) };
        match renamed {
            Ok(_) => Ok(()),
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(exists()),
            Err(failure) => Err(failure.error),
        }
    }
}

fn exists() -> io::Error {
    io::Error::other("already exists; -f replaces it")
}

/// A file's name for messages, on one line whatever it holds.
pub fn name_of(path: &Path, standard_name: &str) -> String {
    if path == STANDARD { standard_name.to_owned() } else { path.display().to_string().replace(char::is_control, "?") }
}

/// A standard stream as a file: with no buffer, with metadata, and with every error reported.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Writes a report to standard output.
pub fn print(report: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(report.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ReportUnread,
        _ => Failure::about("standard output", error),
    })
}
