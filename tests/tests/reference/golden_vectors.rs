//! Holds the decoder against every golden vector.

use std::fs;
use std::path::{Path, PathBuf};

use crate::container::decode;
use crate::conventions::Cause;

const VECTORS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/golden/format-1");

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn archives(folder: &Path) -> Vec<PathBuf> {
    let archives: Vec<_> = entries(folder).filter(|path| path.extension() == Some("stc".as_ref())).collect();
    assert!(!archives.is_empty(), "{} has no vectors", folder.display());
    archives
}

fn sha256(content: &[u8]) -> String {
    stc_encoder::fingerprint(content).unwrap().sha256
}

#[test]
fn every_accepted_vector_is_restored() {
    let mut failures = Vec::new();
    for path in archives(&Path::new(VECTORS).join("accepted")) {
        let expected = fs::read_to_string(path.with_extension("sha256")).unwrap();
        let restored = decode(&fs::read(&path).unwrap()).map(|content| format!("{}  -", sha256(&content)));
        if restored.as_deref() != Ok(expected.trim_end()) {
            failures.push(format!("{}: {restored:?}", path.display()));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn every_refused_vector_is_refused_for_its_cause() {
    for folder in entries(&Path::new(VECTORS).join("refused")) {
        for path in archives(&folder) {
            let refusal = decode(&fs::read(&path).unwrap()).err();
            let cause = match refusal {
                Some(Cause::NotAnStcArchive) => "not-an-stc-archive",
                Some(Cause::NewerFormat) => "newer-format",
                Some(Cause::CutShort) => "cut-short",
                Some(Cause::Damaged(_)) => "damaged",
                None => panic!("{} is accepted", path.display()),
            };
            assert!(folder.ends_with(cause), "{}: {refusal:?}", path.display());
        }
    }
}
