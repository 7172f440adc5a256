//! Files are never lost.

use crate::folder::{Folder, WRITERS, noise};
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

#[test]
fn an_existing_output_needs_force() {
    let folder = Folder::new();
    for (program, input) in WRITERS.into_iter().chain([("stc decode", "archive.stc")]) {
        folder.succeed("echo old > out; ln -sf nowhere dangling");
        folder.fail(&format!("{program} {input} out"), "out: already exists");
        folder.fail(&format!("{program} {input} dangling"), "dangling: already exists");
        assert_eq!(folder.read("out"), b"old\n");
        folder.succeed(&format!("{program} -f {input} out; {program} {input} - | cmp - out"));
    }
}

#[test]
fn the_input_is_never_the_output() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        let before = folder.read(input);
        folder.succeed(&format!("ln -s {input} soft; ln {input} hard; ln -s . here"));
        for output in [input, "soft", "hard", &format!("here/{input}"), &format!("- >> {input}")] {
            folder.fail(&format!("{program} -f {input} {output}"), "is the input");
            folder.fail(&format!("{program} -f - {output} < {input}"), "is the input");
        }
        assert_eq!(folder.read(input), before);
    }
}

#[test]
fn a_link_stays_and_its_file_is_replaced() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        folder.succeed(&format!("mkdir far; echo old > far/file; ln -s far/file link; {program} -f {input} link"));
        assert!(folder.path().join("link").is_symlink());
        folder.succeed(&format!("{program} {input} - | cmp - far/file"));
    }
}

#[test]
fn a_link_to_nothing_stays_and_its_file_is_made() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        folder.succeed(&format!("mkdir far; ln -s gone far/next; ln -s far/next link; {program} -f {input} link"));
        folder.succeed(&format!("test -L link; test -L far/next; {program} {input} - | cmp - far/gone"));
        folder.succeed("ln -s circle circle; ln -s nowhere/file lost");
        for link in ["circle", "lost"] {
            folder.fail(&format!("{program} -f {input} {link}"), &format!("{link}: "));
            assert!(folder.path().join(link).is_symlink());
        }
    }
}

#[test]
fn an_output_that_cannot_be_made_fails_before_any_input_is_read() {
    let folder = Folder::new();
    let too_long = "n".repeat(300);
    for (program, input) in WRITERS {
        for output in [&too_long, "new/", "text/below", "missing/out"] {
            // The input's place is shared with cmp, which so shows that none of it was taken.
            let script = format!("{{ {program} -f - {output} || code=$?; cmp - {input}; }} < {input}; exit $code");
            folder.fail(&script, "stc: ");
        }
    }
    folder.write("read-only", b"old");
    for output in ["new/.", "/dev/fd/7 7< read-only"] {
        let script = format!("{{ stc encode -f - {output} || code=$?; cmp - text; }} < text; exit $code");
        folder.fail(&script, "stc: ");
    }
    folder.write(&"n".repeat(253), b"its default output has 257 bytes in its name");
    folder.fail("stc n*", "too long");
}

#[test]
fn an_input_that_changes_while_it_is_read_gets_a_warning() {
    let folder = Folder::new();
    folder.write("noise", &noise(2_000_000));
    folder.succeed("stc --block-size 100KB noise; cat noise.stc archive.stc > joined.stc");
    let cut_at_the_join = "dd if=/dev/null of=in bs=1 seek=$(($(wc -c < noise.stc))) 2> /dev/null";
    for (call, original, change, warning) in [
        ("stc --block-size 100KB -c", "noise", "echo more >> in", "grew"),
        ("stc --block-size 100KB -c", "noise", ": > in", "shrank"),
        ("stc --block-size 100KB -c", "noise", "echo other 1<> in", "changed"),
        ("stc -dc", "noise.stc", "cat archive.stc >> in", "size changed"),
        ("stc -dc", "joined.stc", cut_at_the_join, "size changed"),
    ] {
        // The pipe holds the program up until the change is made.
        let reader = format!("head -c 1 > /dev/null; {change}; cat > /dev/null");
        let script =
            format!("cp {original} in; touch -t 200101010000 in; {{ {call} in; echo $? > code; }} | {{ {reader}; }}");
        let outcome = folder.run(&script);
        assert!(outcome.stderr.contains("in: warning: ") && outcome.stderr.contains(warning), "{script}: {outcome:?}");
        assert_eq!(folder.read("code"), b"0\n");
    }
}

#[test]
fn devices_and_named_pipes_are_written_not_replaced() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        folder.succeed(&format!("{program} {input} /dev/null; mkfifo pipe"));
        for force in ["", "-f"] {
            folder.succeed(&format!(
                "cat pipe > got & {program} {force} {input} pipe; wait; {program} {input} - | cmp - got"
            ));
            assert!(folder.path().join("pipe").metadata().unwrap().file_type().is_fifo());
        }
    }
}

#[test]
fn an_output_is_no_more_public_than_its_input_or_the_file_it_replaces() {
    for (program, input) in WRITERS {
        let folder = Folder::new();
        let mode_after = |script: String| {
            folder.succeed(&format!("rm -f out; umask 022; {script}"));
            fs::metadata(folder.path().join("out")).unwrap().permissions().mode() & 0o777
        };
        assert_eq!(mode_after(format!("chmod 600 {input}; {program} {input} out")), 0o600);
        assert_eq!(mode_after(format!("{program} - out < {input}")), 0o600);
        assert_eq!(mode_after(format!("cat {input} | {program} - out")) & 0o007, 0);
        assert_eq!(mode_after(format!("chmod 666 {input}; {program} {input} out")), 0o644);
        assert_eq!(mode_after(format!("touch out; chmod 600 out; {program} -f {input} out")), 0o600);
    }
}

#[test]
fn a_folder_or_a_missing_file_gets_one_line_with_its_name() {
    let folder = Folder::new();
    folder.succeed("mkdir folder");
    let readers = ["stc encode", "stc decode", "unstc", "stc inspect", "stc ablate", "stc verify archive.stc"];
    for name in ["folder", "missing", "missing.stc"] {
        for call in
            readers.map(|reader| format!("{reader} {name}")).into_iter().chain([format!("stc split {name} out")])
        {
            folder.fail(&call, &format!("{name}: "));
        }
        folder.fail(&format!("unstc {name} out"), &format!("{name}: "));
    }
    for (program, input) in WRITERS {
        folder.fail(&format!("{program} -f {input} folder"), "folder: ");
        folder.fail(&format!("{program} {input} missing/out"), "missing/out: ");
        folder.fail(&format!("{program} 'two\nlines' out"), "two?lines: ");
    }
}

#[test]
fn a_disk_that_fills_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.write("out", b"old");
    // With its signal ignored, the limit on a file's size fails a write just as a full disk does.
    for (program, input) in WRITERS {
        folder.fail(&format!("trap '' XFSZ; ulimit -f 1; {program} -f {input} out"), "out: ");
        folder.fail(&format!("trap '' XFSZ; ulimit -f 1; {program} {input} new"), "new: ");
        assert_eq!(folder.read("out"), b"old");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_exits_1() {
    let folder = Folder::new();
    for (program, input) in WRITERS {
        folder.fail(&format!("{program} {input} /dev/full"), "No space left");
        folder.fail(&format!("{program} {input} - > /dev/full"), "No space left");
    }
    for report in
        ["stc inspect archive.stc", "stc ablate text", "stc verify archive.stc text", "stc --help", "unstc -V"]
    {
        folder.fail(&format!("{report} > /dev/full"), "No space left");
    }
}

/// Starts `call` on all but the last byte of `input`, and waits until it has written some blocks.
pub fn start_and_stall(folder: &Folder, call: &str, input: &[u8]) -> Child {
    let mut child =
        folder.command(&format!("exec {call}")).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(&input[..input.len() - 1]).unwrap();
    let has_bytes = |name: &String| folder.path().join(name).metadata().is_ok_and(|file| file.len() > 0);
    let start = Instant::now();
    while !folder.names().iter().any(|name| name.starts_with('.') && has_bytes(name)) {
        assert!(child.try_wait().unwrap().is_none() && start.elapsed() < Duration::from_secs(60), "{call}");
        thread::sleep(Duration::from_millis(5));
    }
    child
}

/// Calls that read several blocks from standard input, each with its input.
pub fn calls_with_blocks(folder: &Folder) -> [(&'static str, Vec<u8>); 2] {
    folder.write("noise", &noise(5000));
    folder.succeed("stc encode --block-size 1000 noise");
    [("stc encode --block-size 1000", folder.read("noise")), ("unstc", folder.read("noise.stc"))]
}

#[test]
fn a_kill_leaves_nothing_under_the_outputs_name() {
    for (call, input) in calls_with_blocks(&Folder::new()) {
        for output in ["old", "new"] {
            let folder = Folder::new();
            folder.write("old", b"old");
            let mut child = start_and_stall(&folder, &format!("{call} -f - {output}"), &input);
            child.kill().unwrap();
            child.wait().unwrap();
            assert_eq!(folder.read("old"), b"old");
            assert!(!folder.path().join("new").exists());
        }
    }
}

#[test]
fn an_output_that_appears_during_the_run_is_not_replaced() {
    let folder = Folder::new();
    for (call, input) in calls_with_blocks(&folder) {
        let mut child = start_and_stall(&folder, &format!("{call} - out"), &input);
        folder.write("out", b"another's");
        child.stdin.take().unwrap().write_all(&input[input.len() - 1..]).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(folder.succeed("cat out; rm out"), "another's");
        assert!(folder.names().iter().all(|name| !name.starts_with('.')));
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn an_output_that_appears_at_the_last_moment_is_not_replaced() {
    // Makes the file just before the call that would give the output its name. NO_LINKS stands for FAT.
    let rival = r#"
        #include <errno.h>
        #include <fcntl.h>
        #include <stdlib.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        static void appear(void) { if (getenv("RIVAL")) write(open("out", O_WRONLY | O_CREAT | O_EXCL, 0600), "rival", 5); }
        int rename(const char *from, const char *to) { appear(); return syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0); }
        int linkat(int a, const char *from, int b, const char *to, int flags) {
            appear();
            return getenv("NO_LINKS") ? (errno = EPERM, -1) : syscall(SYS_linkat, a, from, b, to, flags);
        }"#;
    let folder = Folder::new();
    folder.write("rival.c", rival.as_bytes());
    folder.succeed("cc -w -shared -fPIC -o rival.so rival.c");
    for links in ["", "NO_LINKS=1"] {
        let call = format!("{links} LD_PRELOAD=./rival.so unstc archive.stc out");
        assert_eq!(folder.run(&format!("RIVAL=1 {call}")).code, Some(1), "{links}");
        assert_eq!(folder.succeed("cat out; rm out"), "rival");
        folder.succeed(&format!("{call}; cmp out text; rm out"));
        assert!(folder.names().iter().all(|name| !name.starts_with('.')));
    }
}
