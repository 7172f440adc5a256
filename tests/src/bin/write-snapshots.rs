//! Rewrites the snapshots of the encoder's output, after a deliberate change to the encoder.

use stc_tests::snapshots;

fn main() -> std::io::Result<()> {
    std::fs::write(snapshots::path(), snapshots::take())
}
