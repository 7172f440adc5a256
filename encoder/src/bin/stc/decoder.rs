//! The commands that run `unstc`. The encoder holds no decoder, so what `verify` tests is what is shipped.

use crate::arguments::Decoding;
use crate::failure::{Failure, Result};
use crate::files::{self, Input, STANDARD};
use crate::reports::with_commas;
use stc_encoder::{Error, Fingerprint, Ledger, fingerprint};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

const HOW_TO_INSTALL: &str = "cannot find unstc beside stc or on the PATH; \
    install it with `cargo install --path decoder` in stc's repository, or name it with --decoder";

/// The decoder that the user named, or the one beside this program, or else a name for the PATH to resolve.
fn find(named: Option<PathBuf>) -> Command {
    let name = format!("unstc{}", env::consts::EXE_SUFFIX);
    let beside = || Some(env::current_exe().ok()?.with_file_name(&name)).filter(|path| path.is_file());
    // A bare name that is a file here means that file, not a program on the PATH.
    let named = named.map(|path| if path.is_file() { Path::new(".").join(path) } else { path });
    Command::new(named.or_else(beside).unwrap_or_else(|| name.into()))
}

fn cannot_run(decoder: &Command, error: io::Error) -> Failure {
    let program = Path::new(decoder.get_program());
    if error.kind() == ErrorKind::NotFound && program.with_extension("") == Path::new("unstc") {
        return Failure::Failed(HOW_TO_INSTALL.into());
    }
    Failure::about(&files::name_of(program, STANDARD), format!("cannot run the decoder: {error}"))
}

/// Hands over to the decoder, whose messages and exit code become this program's.
pub fn decode(decoding: &Decoding) -> Result<()> {
    let mut decoder = find(decoding.decoder.clone());
    decoder.args(decoding.force.then_some("-f")).args(decoding.quiet.then_some("-q"));
    if let Some(threads) = decoding.threads {
        decoder.args(["--threads", &threads.to_string()]);
    }
    if let Some(limit) = decoding.memory_limit {
        decoder.args(["--memory-limit", &limit.to_string()]);
    }
    decoder.arg("--").arg(&decoding.archive).args(&decoding.output);
    // Where a process can be replaced, a signal to this one reaches the decoder.
    #[cfg(unix)]
    let error = std::os::unix::process::CommandExt::exec(&mut decoder);
    #[cfg(not(unix))]
    let error = match decoder.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    };
    Err(cannot_run(&decoder, error))
}

pub fn verify(decoder: Option<PathBuf>, archive: &Path, original: &Path) -> Result<()> {
    if archive == STANDARD && original == STANDARD {
        return Err(Failure::WrongCall("the archive and the original cannot both be standard input".into()));
    }
    let (archive, original) = (Input::open(archive)?, Input::open(original)?);
    let (ledger, restored) = restore(find(decoder), &archive)?;
    let expected = fingerprint(&original.file).map_err(|error| Failure::about(&original.name, error))?;
    let describe = |file: &Fingerprint| format!("{} bytes with SHA-256 {}", with_commas(file.bytes), file.sha256);
    if restored != expected {
        let (restored, expected) = (describe(&restored), describe(&expected));
        return Err(Failure::about(
            &archive.name,
            format!("mismatch: decodes to {restored}, but {} is {expected}", original.name),
        ));
    }
    files::print(&format!(
        "{}: verified\n  decodes to {}, the same as {}\n  its ledger sums to its {} bytes\n",
        archive.name,
        describe(&restored),
        original.name,
        with_commas(ledger.archive_bytes),
    ))
}

/// Reads the archive once, as it may be a pipe: for its ledger, and for the decoder, whose output is only hashed.
fn restore(mut decoder: Command, archive: &Input) -> Result<(Ledger, Fingerprint)> {
    decoder.args([STANDARD, STANDARD]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = decoder.spawn().map_err(|error| cannot_run(&decoder, error))?;
    let (to_decoder, from_decoder) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
    let hashing = thread::Builder::new().spawn(|| fingerprint(from_decoder));
    let hashing = hashing.map_err(|error| cannot_run(&decoder, error))?;

    let mut tee = Tee { input: &archive.file, copy: to_decoder, bytes: 0 };
    let ledger = stc_encoder::inspect(&mut tee);
    let archive_bytes = tee.bytes;
    if ledger.as_ref().is_err_and(|error| !is_closed_pipe(error)) {
        // The cause is known, and the decoder would only repeat it.
        let _ = child.kill();
    }
    drop(tee);
    let restored = hashing.join().expect("hashing does not panic").map_err(|error| cannot_run(&decoder, error))?;
    let status = child.wait().map_err(|error| cannot_run(&decoder, error))?;

    let ledger = match ledger {
        Err(error) if !is_closed_pipe(&error) => return Err(Failure::of(archive, error)),
        Ok(ledger) if status.success() => ledger,
        _ => return Err(Failure::about(&archive.name, format!("the decoder did not restore it ({status})"))),
    };
    let sum = ledger.header_bytes + ledger.components.iter().map(|component| component.compressed_bytes).sum::<u64>();
    if sum != archive_bytes {
        return Err(Failure::about(&archive.name, format!("the ledger sums to {sum} bytes, not to {archive_bytes}")));
    }
    Ok((ledger, restored))
}

fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Read(cause) if cause.kind() == ErrorKind::BrokenPipe)
}

/// A reader that copies and counts all that passes through it.
struct Tee<R, W> {
    input: R,
    copy: W,
    bytes: u64,
}

impl<R: Read, W: Write> Read for Tee<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        self.copy.write_all(&buffer[..length])?;
        self.bytes += length as u64;
        Ok(length)
    }
}
