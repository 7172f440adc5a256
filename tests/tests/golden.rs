//! The golden vectors hold both crates to format 1.

use stc_decoder::{Host, Limits, Stage};
use stc_tests::golden::{Accepted, accepted, folder, refused};
use stc_tests::{decode, decode_blocks, forge};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

fn read(path: &Path) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

#[test]
fn the_encoder_writes_each_vector_byte_for_byte() {
    for vector in accepted() {
        assert!(vector.encode() == read(&vector.path()), "{}", vector.name);
    }
}

#[test]
fn the_decoder_restores_each_vector() {
    for vector in accepted() {
        assert_eq!(decode(&read(&vector.path())).map(|output| output == vector.content()), Ok(true), "{}", vector.name);
        assert_eq!(read(&vector.path().with_extension("sha256")), vector.hash_line().as_bytes(), "{}", vector.name);
    }
}

#[test]
fn the_decoder_refuses_each_bad_vector_for_its_cause() {
    for vector in refused() {
        let bytes = read(&vector.path());
        assert_eq!(bytes, vector.bytes, "{}", vector.name);
        assert_eq!(decode(&bytes), Err(vector.cause), "{}", vector.name);
    }
}

fn files_under(path: PathBuf) -> BTreeSet<PathBuf> {
    if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|entry| files_under(entry.unwrap().path())).collect()
    } else {
        [path].into()
    }
}

#[test]
fn no_file_is_left_untested() {
    let accepted = accepted().into_iter().flat_map(|vector| [vector.path(), vector.path().with_extension("sha256")]);
    assert_eq!(files_under(folder()), accepted.chain(refused().iter().map(|vector| vector.path())).collect());
}

/// Notes what a decoding involved.
#[derive(Default)]
struct Witness {
    words: AtomicBool,
    runs_of_four_jobs: AtomicUsize,
}

impl Host for Witness {
    fn run(&self, jobs: Vec<stc_decoder::Job>) {
        self.runs_of_four_jobs.fetch_add(usize::from(jobs.len() == 4), Relaxed);
        jobs.into_iter().for_each(|job| job());
    }

    fn progress(&self, stage: Stage, _: usize, _: usize) {
        self.words.fetch_or(stage == Stage::Words, Relaxed);
    }
}

#[test]
fn the_vectors_cover_every_mode_profile_and_boost_and_the_lanes() {
    let blocks: Vec<_> = accepted().iter().flat_map(|vector| forge::take_apart(&read(&vector.path()))).collect();
    assert_eq!(blocks.iter().map(|block| block.mode & !forge::LAST).collect::<BTreeSet<_>>(), (0..7).collect());
    // A component's profile is in the low bits of the byte after its size.
    let components = blocks.iter().filter(|block| block.mode & !forge::LAST == 1);
    let past_size =
        |at| components.clone().filter_map(move |block| block.body.iter().skip_while(|&&byte| byte >= 128).nth(at));
    assert_eq!(past_size(1).map(|layout| layout & 3).collect::<BTreeSet<_>>(), (0..4).collect());
    // Its boost is in the low bits of the next byte, unless the profile is 2.
    let boosts = past_size(1).zip(past_size(2)).filter(|(layout, _)| *layout & 3 != 2).map(|(_, needs)| needs & 3);
    assert_eq!(boosts.collect::<BTreeSet<_>>(), (0..4).collect());

    let witness = |name: &str| {
        let witness = Witness::default();
        decode_blocks(&read(&folder().join("accepted").join(name)), Limits::default(), &witness).unwrap();
        witness
    };
    assert!(witness("four-lanes.stc").runs_of_four_jobs.into_inner() > 1);
    for Accepted { name, .. } in accepted() {
        assert_eq!(witness(&format!("{name}.stc")).words.into_inner(), name.starts_with("words"), "{name}");
    }
}
