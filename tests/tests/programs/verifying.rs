//! `--verify`: an archive gets its name only once `unstc` has restored the input from it.

use crate::folder::{Folder, noise};

#[test]
fn a_verified_archive_is_the_usual_one() {
    let folder = Folder::new();
    folder
        .succeed("stc --verify text; stc encode --verify -T1 text out; cmp text.stc archive.stc; cmp out archive.stc");
    folder.succeed(
        "cat text | stc --verify | cmp - archive.stc; stc -d --verify < out | cmp - text; : | stc --verify > out",
    );
    // Both ways, this is more than a pipe holds.
    folder.write("noise", &noise(500_000));
    folder.succeed("stc -f --verify --block-size 100000 noise text; stc verify noise.stc noise");
}

#[test]
fn a_failure_leaves_no_file_and_keeps_an_old_one() {
    let folder = Folder::new();
    folder.write("noise", &noise(500_000));
    folder.write("old", b"old");
    for (decoder, cause) in [
        ("unstc | tr a b", "decodes to other bytes"),
        ("unstc; echo", "decodes to other bytes"),
        ("tr C D | unstc", "not an stc archive"),
        ("unstc; exit 3", "did not restore it"),
        ("cat noise", "did not read all"),
    ] {
        folder.write("faulty", format!("#!/bin/sh\n{decoder}\n").as_bytes());
        folder.succeed("chmod +x faulty");
        for call in ["noise", "-fo old noise", "-c noise > /dev/null", "--block-size 9000 < noise > /dev/null"] {
            let line = folder.fail(&format!("stc --verify --decoder faulty {call}"), cause);
            assert!(line.contains("failed verification"), "{line}");
        }
        assert_eq!(folder.read("old"), b"old");
    }
}

#[test]
fn other_failures_keep_their_own_line() {
    let folder = Folder::new();
    folder.fail("stc encode --verify --decoder ./absent text", "./absent");
    #[cfg(target_os = "linux")]
    folder.fail("stc --verify -o /dev/full text", "No space left");
}
