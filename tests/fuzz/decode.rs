//! Decodes any bytes, as they are and with their checksums mended. A panic, a hang or a huge allocation is a find.
#![no_main]

#[path = "../src/forge.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod forge;

use stc_decoder::{Limits, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The output limit keeps each run quick, and still admits lanes, word codes and restart rows. It bounds the
    // memory too, whose own limit is loose enough for a block of 14 components.
    let mut limits = Limits::default();
    (limits.memory, limits.output) = (1 << 32, 150_000);
    let mended = forge::put_together(&forge::take_apart(bytes));
    for archive in [bytes].into_iter().chain((mended != bytes).then_some(&mended[..])) {
        if let Ok(output) = decode(archive, limits) {
            assert!(output.len() as u64 <= limits.output);
        }
    }
});
