//! Lets the ledger and the decoder both read an archive that can be read only once.

use stc_encoder::Error;
use std::io::{self, ErrorKind, Read, Write};

/// A reader that copies and counts all that passes through it.
///
/// The copy is one read behind. So bytes at which the ledger finds a fault are held back from the decoder, and the
/// caller can choose which of the two reports it.
pub struct Tee<R, W> {
    input: R,
    copy: W,
    held: Vec<u8>,
    pub bytes: u64,
}

impl<R, W: Write> Tee<R, W> {
    pub fn new(input: R, copy: W) -> Self {
        Self { input, copy, held: Vec::new(), bytes: 0 }
    }

    pub fn catch_up(&mut self) -> io::Result<()> {
        self.copy.write_all(&std::mem::take(&mut self.held))
    }
}

impl<R: Read, W: Write> Read for Tee<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.catch_up()?;
        let length = self.input.read(buffer)?;
        self.held = buffer[..length].to_vec();
        self.bytes += length as u64;
        Ok(length)
    }
}

/// Whether the ledger stopped because the decoder did.
pub fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Read(cause) if cause.kind() == ErrorKind::BrokenPipe)
}

#[cfg(test)]
mod tests {
    use super::*;
    use stc_encoder::{Options, encode, inspect};

    #[test]
    fn only_an_archive_that_the_ledger_accepts_is_copied_whole() {
        let archive = encode(b"some text", &Options::default()).unwrap();
        for damaged_byte in [None, Some(0), Some(5), Some(16), Some(archive.len() - 1)] {
            let mut archive = archive.clone();
            if let Some(index) = damaged_byte {
                archive[index] ^= 1;
            }
            let mut tee = Tee::new(&archive[..], Vec::new());
            let is_accepted = inspect(&mut tee).is_ok();
            assert_eq!([is_accepted, tee.copy.len() as u64 == tee.bytes], [damaged_byte.is_none(); 2]);
        }
    }
}
