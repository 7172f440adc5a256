//! The contexts of a number: hashes of the text around it and of the numbers before it.

/// How many pairs of contexts keep histories. The first pair serves the cheap path alone.
pub const PAIRS: usize = 9;
/// How many contexts select rows of the network directly.
pub const DIRECT: usize = 4;
/// The contexts in all: after those above, two that find earlier numbers, and the field of a key.
pub const CONTEXTS: usize = 2 * PAIRS + DIRECT + 3;

/// The bytes looked at on each side of a number.
const REACH: usize = 48;

#[inline(always)]
pub fn hash(state: u32, value: u32) -> u32 {
    let product = (state ^ value).wrapping_mul(0x9e37_79b1);
    product ^ product >> 15
}

#[inline(always)]
fn digest(bytes: &[u8]) -> u32 {
    let mut state = 0u64;
    for chunk in bytes.chunks(8) {
        let mut word = [0; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        state = (state.rotate_left(32) ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    (state >> 32) as u32
}

/// The contexts of the `length` digits at `start`. `earlier` has the last two numbers, and the last of this length.
#[inline(always)]
pub fn contexts(text: &[u8], start: usize, length: usize, earlier: [u32; 3]) -> [u32; CONTEXTS] {
    let mut window = [0; 2 * REACH];
    let (before, after) = (start.min(REACH), (text.len() - start - length).min(REACH));
    window[REACH - before..REACH].copy_from_slice(&text[start - before..start]);
    window[REACH..REACH + after].copy_from_slice(&text[start + length..][..after]);
    let mut shape = window;
    for byte in &mut shape {
        *byte = if byte.is_ascii_digit() { b'9' } else { *byte };
    }
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() | (*byte > 127);
    let word_end = shape[REACH - 16..REACH].iter().rposition(is_letter).unwrap_or(0) + REACH - 15;
    let word_start = shape[REACH..REACH + 16].iter().position(is_letter).unwrap_or(15) + REACH;
    let around = |left: usize, right: usize| digest(&shape[REACH - left..REACH + right]);
    let exact = |left: usize| digest(&window[REACH - left..REACH]);
    let [last, second_last, last_alike] = earlier;
    let last_two = hash(hash(last, 1), second_last);
    let mut contexts = [
        exact(6),
        last_two,
        0,
        (start >> 12) as u32,
        around(1, 1),
        around(3, 2),
        around(12, 3),
        exact(3),
        exact(8),
        exact(20),
        around(36, 0),
        around(0, 12),
        digest(&shape[word_end - 4..word_end]),
        digest(&shape[word_start..word_start + 4]),
        last ^ around(1, 0),
        last_two ^ around(1, 0),
        last_alike,
        digest(&shape[word_end - 12..word_end]),
        0,
        around(1, 1),
        around(0, 3),
        exact(3),
        0,
        around(12, 3),
        around(8, 16),
    ];
    for (index, context) in contexts[..CONTEXTS - 1].iter_mut().enumerate() {
        *context = hash(hash(*context, 0), (index * 16 + length) as u32);
    }
    contexts
}
