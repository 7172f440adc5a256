//! Groups and other users, which only root can set up. CI runs these when it is root.

use crate::folder::{Folder, PROGRAMS, WRITERS};
use std::os::unix::fs::MetadataExt;

fn group_and_mode_of_out(folder: &Folder) -> (u32, u32) {
    let metadata = folder.path().join("out").metadata().unwrap();
    (metadata.gid(), metadata.mode() & 0o777)
}

#[test]
#[ignore = "needs root, to give files to other groups"]
fn stc_keeps_the_group() {
    let folder = Folder::new();
    folder.succeed("umask 022; chgrp 1234 text; chmod 640 text; stc encode text out");
    assert_eq!(group_and_mode_of_out(&folder), (1234, 0o640));
    // The file that is replaced was closed to group 1234.
    folder.succeed("umask 022; chgrp 4321 out; stc encode -f text out");
    assert_eq!(group_and_mode_of_out(&folder), (1234, 0o600));
}

#[test]
#[ignore = "needs root, to give files to other groups"]
fn unstc_gives_a_groups_bits_only_to_that_group() {
    let folder = Folder::new();
    folder.succeed("umask 022; chgrp 1234 archive.stc; chmod 640 archive.stc; unstc archive.stc out");
    assert_eq!(group_and_mode_of_out(&folder), (0, 0o600));
    folder.succeed("umask 022; rm out; chgrp 1234 .; chmod g+s .; unstc archive.stc out");
    assert_eq!(group_and_mode_of_out(&folder), (1234, 0o640));
    folder.succeed("umask 022; chgrp 4321 out; unstc -f archive.stc out");
    assert_eq!(group_and_mode_of_out(&folder), (1234, 0o600));
}

/// A folder that is open to all as /tmp is, and the start of a call that runs a program there as another user.
fn as_a_stranger() -> (Folder, &'static str) {
    let (folder, programs) = (Folder::new(), PROGRAMS.display());
    folder.succeed(&format!("cp '{programs}/stc' '{programs}/unstc' .; chmod 755 stc unstc; chmod 1777 ."));
    (folder, "umask 022; setpriv --reuid 4000 --regid 4000 --clear-groups ./")
}

#[test]
#[ignore = "needs root, to act as another user"]
fn a_group_that_cannot_be_kept_loses_its_bits() {
    let (folder, stranger) = as_a_stranger();
    for (program, input) in WRITERS {
        for (before, after) in [(0o640, 0o600), (0o604, 0o600), (0o644, 0o644)] {
            folder.succeed(&format!("rm -f out; chown 4000:1234 {input}; chmod {before:o} {input}"));
            folder.succeed(&format!("{stranger}{program} {input} out"));
            assert_eq!(group_and_mode_of_out(&folder), (4000, after));
        }
    }
}

#[test]
#[ignore = "needs root, to act as another user"]
fn a_file_that_may_not_be_replaced_fails_before_any_input_is_read() {
    let (folder, stranger) = as_a_stranger();
    folder.write("out", b"root's");
    let script = format!("{{ {stranger}stc encode -f - out || code=$?; cmp - text; }} < text; exit $code");
    folder.fail(&script, "out: Operation not permitted");
}
