//! The libraries as an `io::Write` and an `io::Read`.

use stc_decoder::{Decoder, Error, Host, Job, Limits, Threads};
use stc_encoder::{Encoder, Options};
use stc_tests::{decode, encode};
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Barrier, Mutex};
use std::thread;

fn text(length: usize) -> Vec<u8> {
    (0..).flat_map(|row| format!("row {} of the table\n", row * 7).into_bytes()).take(length).collect()
}

fn blocks_of(size: u64) -> Options {
    Options::default().block_size(size).unwrap()
}

/// Passes a few bytes at a time, is interrupted before each, and fails once when it has passed `good` bytes.
struct Unsteady<T> {
    inner: T,
    good: usize,
    was_interrupted: bool,
}

impl<T> Unsteady<T> {
    fn new(inner: T, good: usize) -> Self {
        Self { inner, good, was_interrupted: false }
    }

    fn pass(&mut self, wanted: usize, work: impl FnOnce(&mut T, usize) -> io::Result<usize>) -> io::Result<usize> {
        self.was_interrupted = !self.was_interrupted;
        if self.was_interrupted {
            return Err(ErrorKind::Interrupted.into());
        }
        if self.good == 0 {
            self.good = usize::MAX;
            return Err(ErrorKind::TimedOut.into());
        }
        work(&mut self.inner, wanted.min(self.good).min(5)).inspect(|passed| self.good -= passed)
    }
}

impl<R: Read> Read for Unsteady<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.pass(buffer.len(), |input, length| input.read(&mut buffer[..length]))
    }
}

impl<W: Write> Write for Unsteady<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pass(bytes.len(), |output, length| output.write(&bytes[..length]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

#[test]
fn the_archive_does_not_depend_on_how_the_input_is_written() {
    for (length, piece) in [(0, 1), (99, 7), (100, 100), (101, 1), (200, 33), (250, 1000)] {
        let input = text(length);
        let mut encoder = Encoder::new(Unsteady::new(Vec::new(), usize::MAX), &blocks_of(100));
        for bytes in input.chunks(piece) {
            encoder.write_all(bytes).unwrap();
            assert_eq!(encoder.write(&[]).unwrap(), 0);
        }
        assert_eq!(encoder.finish().unwrap().inner, encode(&input, &blocks_of(100)), "{length} by {piece}");
    }
}

#[test]
fn a_flush_makes_all_readable_but_only_finish_makes_it_whole() {
    let mut encoder = Encoder::new(Vec::new(), &Options::default());
    encoder.write_all(b"first line\n").and_then(|()| encoder.flush()).unwrap();
    let flushed = encoder.get_ref().clone();
    let mut lines = Decoder::new(&flushed[..], Limits::default()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "first line");
    assert_eq!(lines.next().unwrap().unwrap_err().kind(), ErrorKind::UnexpectedEof);
    encoder.flush().unwrap();
    assert_eq!(encoder.get_ref(), &flushed);
    assert_eq!(decode(&encoder.finish().unwrap()).unwrap(), b"first line\n");
}

#[test]
fn an_encoder_that_lost_a_block_never_finishes() {
    let mut encoder = Encoder::new(Unsteady::new(Vec::new(), 0), &blocks_of(100));
    assert_eq!(encoder.write_all(&text(150)).unwrap_err().kind(), ErrorKind::TimedOut);
    assert!(encoder.write(b"more").is_err() && encoder.flush().is_err() && encoder.finish().is_err());
}

#[test]
fn the_reader_gives_joined_archives_across_empty_ones() {
    let parts = [text(250), text(0), text(30)];
    let archive: Vec<_> = parts.iter().flat_map(|part| encode(part, &blocks_of(100))).collect();
    let mut decoder = Decoder::new(Unsteady::new(&archive[..], usize::MAX), Limits::default());
    let mut content = vec![0; 3];
    decoder.read_exact(&mut content).and_then(|()| decoder.read_to_end(&mut content)).unwrap();
    assert_eq!((content, decoder.read(&mut [0]).unwrap()), (parts.concat(), 0));
}

#[test]
fn a_reader_that_failed_goes_on_failing() {
    let archive = encode(&text(250), &blocks_of(100));
    let with_junk = [&archive[..], b"junk"].concat();
    let unlimited = Limits::default();
    for (bytes, good, limits, kind, length) in [
        (&archive[..archive.len() - 1], usize::MAX, unlimited, ErrorKind::UnexpectedEof, 200),
        (&with_junk, usize::MAX, unlimited, ErrorKind::InvalidData, 250),
        (&archive, 0, unlimited, ErrorKind::TimedOut, 0),
        (&archive, usize::MAX, unlimited.with_output(249), ErrorKind::FileTooLarge, 200),
        (&archive, usize::MAX, unlimited.with_memory(10), ErrorKind::OutOfMemory, 0),
    ] {
        let (mut decoder, mut content) = (Decoder::new(Unsteady::new(bytes, good), limits), Vec::new());
        for _ in 0..2 {
            let error = decoder.read_to_end(&mut content).unwrap_err();
            assert_eq!((error.kind(), error.downcast::<Error>().is_ok()), (kind, kind != ErrorKind::TimedOut));
        }
        assert_eq!(content, text(length));
    }
}

#[test]
fn threads_work_at_once_and_no_more_than_were_asked_for() {
    let (host, together) = (Threads::new(3), Barrier::new(3));
    let (workers, jobs_done) = (Mutex::new(std::collections::HashSet::new()), AtomicUsize::new(0));
    let job = || {
        together.wait();
        workers.lock().unwrap().insert(thread::current().id());
        jobs_done.fetch_add(1, SeqCst);
    };
    host.run((0..9).map(|_| Box::new(job) as Job).collect());
    assert_eq!((workers.lock().unwrap().len(), jobs_done.load(SeqCst)), (3, 9));

    let input = text(200_000);
    let archive = encode(&input, &Options::default().lanes(4).unwrap());
    assert!(io::read_to_string(Decoder::with_host(&archive[..], Limits::default(), host)).unwrap().as_bytes() == input);
}
