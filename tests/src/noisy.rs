//! Inputs that are partly noise, made from seeds. Golden vectors depend on them: add to them, never change them.

use crate::inputs::prose;
use crate::random::Random;

const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// `length` letters drawn evenly from `alphabet`, in lines of `width`.
pub fn lines(seed: u64, length: usize, alphabet: &[u8], width: usize, line_end: &[u8]) -> Vec<u8> {
    Random(seed).text(length, alphabet).chunks(width).flat_map(|line| [line, line_end].concat()).collect()
}

/// So many random bytes, as `base64` prints them.
pub fn base64(seed: u64, bytes: usize) -> Vec<u8> {
    lines(seed, bytes * 4 / 3, BASE64, 76, b"\n")
}

/// So many random bytes, in hexadecimal, with carriage returns.
pub fn hex(seed: u64, bytes: usize) -> Vec<u8> {
    lines(seed, bytes * 2, b"0123456789abcdef", 64, b"\r\n")
}

/// So many random bases, 60 to a line.
pub fn acgt(seed: u64, length: usize) -> Vec<u8> {
    lines(seed, length, b"ACGT", 60, b"\n")
}

/// Like the data of a PNG: small numbers of a drifting size, packed in a prefix code that does not quite fit them.
pub fn picture(seed: u64, length: usize) -> Vec<u8> {
    let (mut random, mut bits, mut spread) = (Random(seed), Vec::new(), 24);
    while bits.len() < 8 * length {
        if random.below(400) == 0 {
            spread = 12 + random.below(40);
        }
        let bound = 1 + random.below(spread);
        let number = random.below(bound);
        bits.extend(vec![1; number / 8]);
        bits.extend([0, number & 1, number >> 1 & 1, number >> 2 & 1]);
    }
    bits.chunks(8).take(length).map(|bits| bits.iter().fold(0, |byte, &bit| byte * 2 + bit as u8)).collect()
}

/// Letters of 4,000 bytes, each with 15,000 random bytes attached in base64.
pub fn mail(seed: u64, letters: usize) -> Vec<u8> {
    let text = prose(seed, 4000 * letters, 2000);
    let attached = (seed..).map(|seed| [&b"\n--\nContent-Type: image/jpeg\n\n"[..], &base64(seed, 15_000)].concat());
    text.chunks(4000).zip(attached).flat_map(|(letter, attached)| [letter, &attached].concat()).collect()
}
