//! Varints, and the byte strings that they measure.

/// Appends a little-endian base-128 number.
pub fn write(out: &mut Vec<u8>, mut value: usize) {
    while value >= 128 {
        out.push(value as u8 | 128);
        value >>= 7;
    }
    out.push(value as u8);
}

/// The bytes that `write` takes for a number.
pub fn length(value: usize) -> usize {
    1 + value.max(1).ilog2() as usize / 7
}

/// Appends streams. Each but the last follows its length.
pub fn write_streams(out: &mut Vec<u8>, streams: &[impl AsRef<[u8]>]) {
    for (index, stream) in streams.iter().map(AsRef::as_ref).enumerate() {
        if index + 1 < streams.len() {
            write(out, stream.len());
        }
        out.extend_from_slice(stream);
    }
}
