//! Limits on memory: the decoder's own, and the system's.

use crate::folder::{Folder, noise, text};

#[test]
fn a_block_over_the_memory_limit_is_refused_with_the_amount_needed() {
    let folder = Folder::new();
    let message = folder.fail("unstc --memory-limit 1KiB archive.stc out", "memory limit");
    let needed: u64 = message.split(' ').find_map(|word| word.parse().ok()).unwrap();
    folder.fail(&format!("stc decode --memory-limit {} archive.stc out", needed - 1), "memory limit");
    folder.succeed(&format!(
        "unstc --memory-limit={needed} archive.stc out; unstc --memory-limit 8GiB archive.stc - | cmp - text"
    ));
}

#[test]
fn the_encoder_out_of_memory_suggests_a_block_size_that_fits() {
    let folder = Folder::new();
    folder.write("large", &noise(1000).repeat(12_000));
    let encode = "ulimit -v 60000; stc encode --threads 1 --transform none large";
    let message = folder.fail(encode, "out of memory");
    let size = message.split(' ').skip_while(|&word| word != "--block-size").nth(1).unwrap();
    folder.succeed(&format!("{encode} --block-size {size}"));
}

#[test]
fn the_decoder_out_of_memory_says_so_and_removes_what_it_wrote() {
    let folder = Folder::new();
    folder.write("large", &noise(1000).repeat(8_000));
    folder.succeed("stc encode --transform none large - | cat archive.stc - > both.stc");
    folder.succeed("ulimit -v 30000; unstc archive.stc");
    folder.fail("ulimit -v 30000; unstc both.stc", "out of memory");
}

#[test]
fn threads_that_cannot_start_stop_the_encoder_but_not_the_decoder() {
    let folder = Folder::new();
    folder.write("in", &text(400_000));
    let no_room_for_stacks = "ulimit -v 500000; export RUST_MIN_STACK=1000000000";
    folder.fail(&format!("{no_room_for_stacks}; stc encode --threads 4 in"), "--block-size");
    folder.succeed(&format!("stc encode --lanes 4 in; {no_room_for_stacks}; unstc --threads 4 in.stc - | cmp - in"));
}

#[test]
fn memory_is_bounded_by_the_block_not_by_the_input() {
    let folder = Folder::new();
    // Each block is one piece, and so is stored: coding 80 MiB would take too long.
    folder.write("piece", &noise(1 << 20));
    let input = "for i in $(seq 80); do cat piece; done";
    let round_trip = "(ulimit -v 60000; stc --threads 1 --block-size 1MiB | unstc --threads 1 -)";
    assert_eq!(folder.succeed(&format!("{input} | {round_trip} | cksum")), folder.succeed(&format!("{input} | cksum")));
}

#[test]
fn every_limit_gives_the_output_or_one_line_about_memory() {
    let folder = Folder::new();
    folder.write("in", &text(70_000));
    folder.succeed("stc encode --transform paper in");
    // The steps are fine where a worker thread is the first to run out. The last limit is ample.
    let ample = 1_000_000;
    for kibibytes in (12_000..16_000).step_by(100).chain((16_000..24_000).step_by(500)).chain([ample]) {
        for (call, expected) in [("stc encode --transform paper in", "in.stc"), ("unstc in.stc", "in")] {
            let outcome = folder.run(&format!("rm -f out; ulimit -v {kibibytes}; {call} --threads 3 out"));
            if outcome.code == Some(0) {
                assert!(folder.read("out") == folder.read(expected), "{kibibytes}: {call} wrote other bytes");
                continue;
            }
            let says_so = outcome.stderr.contains("out of memory") && outcome.stderr.lines().count() == 1;
            assert!(outcome.code == Some(1) && says_so && kibibytes < ample, "{kibibytes}: {outcome:?}");
            assert_eq!(folder.names(), ["archive.stc", "in", "in.stc", "text"], "{kibibytes}: {call}");
        }
    }
}
