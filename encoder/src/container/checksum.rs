//! CRC-32, as in zip and gzip, for the container; SHA-256 for comparing files.

use sha2::{Digest, Sha256};
use std::io::{self, Read};
use std::sync::LazyLock;

/// `TABLE[k][b]` is what the byte `b` adds when `k` bytes follow it, so eight bytes are taken at a time.
static TABLE: LazyLock<[[u32; 256]; 8]> = LazyLock::new(|| {
    let mut row = std::array::from_fn(|byte| byte as u32);
    std::array::from_fn(|_| {
        row = row.map(shift_byte);
        row
    })
});

fn shift_byte(crc: u32) -> u32 {
    (0..8).fold(crc, |crc, _| if crc & 1 == 1 { (crc >> 1) ^ 0xedb8_8320 } else { crc >> 1 })
}

/// Continues `crc`, the checksum of earlier bytes or 0, over `bytes`.
pub fn crc32(crc: u32, bytes: &[u8]) -> u32 {
    let table = &*TABLE;
    let (words, rest) = bytes.as_chunks();
    let mut crc = !crc;
    for &word in words {
        let last_first = (u64::from_le_bytes(word) ^ u64::from(crc)).to_be_bytes();
        crc = table.iter().zip(last_first).fold(0, |sum, (row, byte)| sum ^ row[usize::from(byte)]);
    }
    for &byte in rest {
        crc = shift_byte(crc ^ u32::from(byte));
    }
    !crc
}

/// The size and hash of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fingerprint {
    /// The number of bytes.
    pub bytes: u64,
    /// Their SHA-256, in lower-case hexadecimal.
    pub sha256: String,
}

/// Reads `input` to its end, and counts and hashes it.
///
/// ```
/// let abc = stc_encoder::fingerprint(&b"abc"[..])?;
/// assert_eq!(abc.bytes, 3);
/// assert_eq!(abc.sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn fingerprint(input: impl Read) -> io::Result<Fingerprint> {
    let mut hasher = Sha256::new();
    let bytes = io::copy(&mut io::BufReader::with_capacity(1 << 16, input), &mut hasher)?;
    Ok(Fingerprint { bytes, sha256: format!("{:x}", hasher.finalize()) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_standard_check_value_however_the_bytes_are_cut() {
        for cut in 0..=9 {
            let (front, back) = b"123456789".split_at(cut);
            assert_eq!(crc32(crc32(0, front), back), 0xcbf4_3926);
        }
    }
}
