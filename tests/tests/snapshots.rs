//! The encoder's output changes only on purpose.

use stc_tests::snapshots;

#[test]
fn the_encoder_writes_what_it_did() {
    let (kept, taken) = (std::fs::read_to_string(snapshots::path()).unwrap(), snapshots::take());
    let changed: Vec<_> = taken.lines().filter(|line| !kept.lines().any(|kept| kept == *line)).collect();
    assert!(
        kept.lines().eq(taken.lines()),
        "the encoder now writes\n{}\nIf that is meant, run `cargo run -p stc-tests --bin write-snapshots`.",
        changed.join("\n")
    );
}
