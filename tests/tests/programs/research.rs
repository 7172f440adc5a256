//! `verify`, `inspect`, `ablate` and `split`.

use crate::folder::Folder;
use serde_json::Value;

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

#[test]
fn verify_accepts_only_the_original() {
    let folder = Folder::new();
    for call in
        ["stc verify archive.stc text", "cat archive.stc | stc verify - text", "stc verify archive.stc - < text"]
    {
        assert!(folder.succeed(call).contains("verified"));
    }
    let mut other = folder.read("text");
    other[10_000] ^= 1;
    folder.write("other", &other);
    folder.fail("stc verify archive.stc other", "mismatch");
    folder.fail("echo | cat text - | stc verify archive.stc -", "20,001 bytes");
}

#[test]
fn verify_trusts_neither_the_decoders_output_nor_its_exit_code_alone() {
    let folder = Folder::new();
    for (script, cause) in [
        ("unstc \"$@\" | tr a b", "mismatch"),
        ("unstc \"$@\"; exit 3", "did not restore"),
        ("exit 1", "did not restore"),
    ] {
        folder.succeed(&format!("printf '#!/bin/sh\\n%s\\n' '{script}' > decoder; chmod +x decoder"));
        folder.fail("stc verify --decoder ./decoder archive.stc text", cause);
    }
}

#[test]
fn the_ledger_sums_to_the_files_size() {
    let folder = Folder::new();
    for (options, components) in [("none", 1), ("raw", 2), ("paper", 14), ("model --block-size 9000", 2)] {
        folder.succeed(&format!("stc encode -f --transform {options} text"));
        let ledger = folder.json("stc inspect --json text.stc");
        let rows = ledger["components"].as_array().unwrap();
        let payloads: usize = rows.iter().map(|row| number(&row["compressed_bytes"])).sum();
        let size = folder.read("text.stc").len();
        assert_eq!([number(&ledger["archive_bytes"]), number(&ledger["header_bytes"]) + payloads], [size, size]);
        assert_eq!((rows.len(), &rows[0]["name"], number(&rows[0]["raw_bytes"])), (components, &"main".into(), 20_000));
        let table = folder.succeed("stc inspect - < text.stc").replace(',', "");
        assert!(
            table.lines().any(|line| line.starts_with("archive") && line.contains(&format!(" {size} "))),
            "{table}"
        );
    }
}

#[test]
fn each_variant_of_the_ablation_is_what_encode_writes() {
    let folder = Folder::new();
    let ablation = folder.json("stc ablate --json text");
    let variants = ablation["variants"].as_array().unwrap();
    let names: Vec<_> = variants.iter().map(|variant| variant["transform"].as_str().unwrap()).collect();
    assert_eq!(names, ["none", "raw", "packed", "sorted", "paper", "model", "echo", "rare"]);
    let table = folder.succeed("stc ablate text");
    for ((name, variant), row) in names.iter().zip(variants).zip(table.lines().skip(1)) {
        folder.succeed(&format!("stc encode -f --transform {name} text"));
        let size = folder.read("text.stc").len();
        assert_eq!(number(&variant["archive_bytes"]), size, "{name}");
        assert!(row.starts_with(name) && row.replace(',', "").contains(&format!(" {size} ")), "{table}");
        assert_eq!(row.contains('#'), size < number(&variants[0]["archive_bytes"]), "{table}");
    }
}

#[test]
fn split_writes_the_fourteen_streams() {
    let folder = Folder::new();
    folder.succeed("printf 'a7 b42' | stc split - new/streams");
    let names = folder.succeed("ls -A new/streams").replace('\n', " ");
    assert_eq!(names, "main s00 s01 s02 s03 s04 s05 s06 s07 s08 s09 s10 s11 s12 ");
    let streams = ["main", "s00", "s01", "s12"].map(|name| folder.read(&format!("new/streams/{name}")));
    assert_eq!(streams, [&b"a9 b99"[..], &[7], &[42], &[]]);

    folder.fail("stc split text new/streams", "main: already exists");
    folder.fail("stc split -f new/streams/s01 new/streams", "s01: is the input");
    assert_eq!(folder.read("new/streams/main"), b"a9 b99");
    folder.succeed("stc split -f text new/streams");
    assert_eq!(folder.read("new/streams/main").len(), 20_000);
}
