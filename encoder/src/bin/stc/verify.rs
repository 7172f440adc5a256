//! `stc verify`: decodes an archive with `unstc`, and compares the result with the original.

use crate::decoder::{cannot_run, find};
use crate::failure::{Failure, Result};
use crate::files::{self, Input, STANDARD};
use crate::reports::with_commas;
use crate::tee::{Tee, is_closed_pipe};
use stc_encoder::{Fingerprint, Ledger, fingerprint};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;

pub fn verify(decoder: Option<&Path>, archive: &Path, original: &Path) -> Result<()> {
    if archive == STANDARD && original == STANDARD {
        return Err(Failure::WrongCall("the archive and the original cannot both be standard input".into()));
    }
    let (archive, original) = (Input::open(archive)?, Input::open(original)?);
    let (ledger, restored) = restore(find(decoder), &archive)?;
    let expected = fingerprint(&original.file).map_err(|error| Failure::about(&original.name, error))?;
    archive.warn_if_changed();
    original.warn_if_changed();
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

    let mut tee = Tee::new(&archive.file, to_decoder);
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
        Err(error) if !is_closed_pipe(&error) => return Err(Failure::of(&archive.name, error)),
        Ok(ledger) if status.success() => ledger,
        _ => return Err(Failure::about(&archive.name, format!("the decoder did not restore it ({status})"))),
    };
    let sum = ledger.header_bytes + ledger.components.iter().map(|component| component.compressed_bytes).sum::<u64>();
    if sum != archive_bytes {
        return Err(Failure::about(&archive.name, format!("the ledger sums to {sum} bytes, not to {archive_bytes}")));
    }
    Ok((ledger, restored))
}
