//! A decoder that is fed an archive, and whose output is only hashed.

use crate::decoder::{cannot_run, spawn};
use crate::failure::Result;
use crate::files::STANDARD;
use crate::unfinished::NotedDecoder;
use stc_encoder::{Fingerprint, fingerprint};
use std::io;
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};

pub struct Restorer {
    decoder: Command,
    child: Killed,
    hashing: JoinHandle<io::Result<Fingerprint>>,
}

/// A decoder that is dropped is killed before its input closes, or it would call the archive cut short.
struct Killed {
    process: Child,
    _note: NotedDecoder,
}

pub struct Ending {
    pub restored: Fingerprint,
    pub status: ExitStatus,
    /// What the decoder said, if its standard error is piped.
    pub message: String,
}

impl Restorer {
    pub fn start(mut decoder: Command) -> Result<Self> {
        decoder.args([STANDARD, STANDARD]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (process, _note) = spawn(&mut decoder)?;
        let mut child = Killed { process, _note };
        let output = child.process.stdout.take().expect("it is piped");
        let hashing = thread::Builder::new().spawn(|| fingerprint(output));
        Ok(Self { hashing: hashing.map_err(|error| cannot_run(&decoder, error))?, decoder, child })
    }

    pub fn input(&mut self) -> &mut ChildStdin {
        self.child.process.stdin.as_mut().expect("it is piped")
    }

    /// Ends the archive, and waits for the decoder.
    pub fn finish(mut self) -> Result<Ending> {
        let (process, failed) = (&mut self.child.process, |error| cannot_run(&self.decoder, error));
        drop(process.stdin.take());
        let message = process.stderr.take().and_then(|pipe| io::read_to_string(pipe).ok()).unwrap_or_default();
        let restored = self.hashing.join().expect("hashing does not panic").map_err(failed)?;
        Ok(Ending { restored, status: process.wait().map_err(failed)?, message })
    }
}

impl Drop for Killed {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
