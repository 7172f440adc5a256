//! Threads and vector instructions change no byte, in either direction.

use stc_decoder::{Job, Limits};
use stc_encoder::{Effort, Options, Transform, encode_stream};
use stc_tests::inputs::{pages, patchwork, prose};
use stc_tests::random::Random;
use stc_tests::wordy::{across_pieces, articles, soup};
use stc_tests::{decode_blocks, encode, noisy, with};

/// Forbids vector instructions.
struct Portable;

impl stc_encoder::Host for Portable {
    fn allows_vectors(&self) -> bool {
        false
    }
}

impl stc_decoder::Host for Portable {
    fn allows_vectors(&self) -> bool {
        false
    }
}

/// Starts a thread for each job, the last job first.
struct Threaded;

impl stc_decoder::Host for Threaded {
    fn run(&self, jobs: Vec<Job>) {
        std::thread::scope(|scope| {
            for job in jobs.into_iter().rev() {
                scope.spawn(job);
            }
        });
    }
}

/// Inputs for both profiles and both efforts, large enough for their levels to be cut into lanes, and for each size of
/// the echo model.
fn cases() -> [(Vec<u8>, Options); 7] {
    let wiki = |seed| articles(seed, 20_000, 3000, 8);
    let text = [prose(1, 200_000, 3000), pages(2, 600)].concat();
    [
        (text.clone(), with(Transform::Model).lanes(4).unwrap()),
        (text, with(Transform::Paper).lanes(3).unwrap().effort(Effort::High)),
        ([noisy::mail(4, 6), noisy::picture(5, 40_000)].concat().repeat(2), Options::default()),
        (patchwork(&mut Random(3), 120_000), with(Transform::Auto).lanes(2).unwrap()),
        (across_pieces(&wiki(6), &[(wiki(7), wiki(8)), (wiki(9), wiki(10))]), with(Transform::Echo).lanes(2).unwrap()),
        ([wiki(11), soup(&mut Random(12), 30_000)].concat(), with(Transform::Echo).effort(Effort::Normal)),
        ([wiki(13), b"qz ".repeat(5000), wiki(14)].concat(), with(Transform::Echo).best()),
    ]
}

#[test]
fn the_encoder_writes_the_same_archive() {
    for (input, options) in cases() {
        let threads = |threads| options.clone().threads(threads).unwrap();
        let archive = encode(&input, &threads(1));
        assert!(encode(&input, &threads(5)) == archive, "five threads, {options:?}");
        let mut portable = Vec::new();
        encode_stream(&input[..], &mut portable, &threads(2), &Portable).unwrap();
        assert!(portable == archive, "no vectors, {options:?}");
    }
}

#[test]
fn the_decoder_restores_the_same_content() {
    for (input, options) in cases() {
        let archive = encode(&input, &options);
        for host in [&Portable as &dyn stc_decoder::Host, &Threaded] {
            assert!(decode_blocks(&archive, Limits::default(), host).unwrap().concat() == input, "{options:?}");
        }
    }
}
