//! A name for an open descriptor is written to as `-` is.

use crate::folder::{Folder, WRITERS};

#[test]
fn a_descriptor_keeps_its_file_and_its_place() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        folder.succeed(&format!("ln -s /dev/stdout link; {{ echo old; {program} {input} -; echo end; }} > expected"));
        let mut names = vec![("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/1", 1), ("/dev/fd/7", 7), ("link", 1)];
        names.extend(cfg!(target_os = "linux").then_some(("/proc/self/fd/7", 7)));
        for (name, number) in names {
            for call in ["", "-f"].map(|force| format!("{program} {force} {input} {name}")) {
                folder.succeed(&format!("echo old > log; {call} {number}>> log; echo end >> log; cmp log expected"));
                let shared = format!("{{ echo old >&{number}; {call}; echo end >&{number}; }} {number}> log");
                folder.succeed(&format!("{shared}; cmp log expected"));
            }
        }
        folder.succeed(&format!("{program} {input} - > alone; {program} {input} /dev/stdout | cmp - alone"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_shells_own_descriptor_is_added_to() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        folder.succeed(&format!("echo old > log; exec 7>> log; {program} -f {input} /proc/$$/fd/7; echo end >&7"));
        folder.succeed(&format!("{{ echo old; {program} {input} -; echo end; }} | cmp - log"));
    }
}

#[test]
fn a_descriptor_that_is_closed_or_is_the_input_is_refused() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        folder.fail(&format!("{program} -f {input} /dev/fd/9 9>&-"), "/dev/fd/9: ");
        folder.fail(&format!("{program} -f {input} /dev/stdout >> {input}"), "is the input");
        folder.succeed("stc verify archive.stc text");
    }
}
