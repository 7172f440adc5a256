//! What the noise model knows: how often each bit of a byte was set, after each of its contexts.

/// The model blends at most so many contexts: no byte, the last byte, and the last two.
pub const MOST_ORDERS: usize = 3;
const SLOT_BITS: u32 = 20;

/// For each order, how often a bit was clear and how often set.
pub type Seen = [[u16; 2]; MOST_ORDERS];

/// Tells `visit` each bit of `text`, and what the first `orders` contexts had seen before it.
///
/// The counts of a slot are halved when their sum is over `limit`.
#[inline(always)]
pub fn each_bit(text: &[u8], orders: usize, limit: u16, mut visit: impl FnMut(&Seen, bool)) {
    let mut slots = vec![[0u16; 2]; 1 << SLOT_BITS];
    // The last bytes, where the line began, and where it would end if it were as long as the one before.
    let (mut history, mut line_start, mut line_end) = (0, 0, 0usize);
    for (place, &byte) in text.iter().enumerate() {
        let to_line_end = line_end.wrapping_sub(place).min(2);
        // Each half of a byte keeps to 16 slots, which saves cache misses. The second half's context has the first.
        for (before, half) in [(0, byte >> 4), (1 + (byte >> 4), byte & 15)] {
            let contexts: [usize; MOST_ORDERS] = std::array::from_fn(|order| {
                let context = ((history % (1 << (8 * order)) * 4 + order) * 4 + to_line_end) * 32 + usize::from(before);
                ((context as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize
            });
            for below in (0..4).rev() {
                let (node, bit) = (usize::from(16 | half) >> (below + 1), u16::from(half >> below & 1));
                let mut seen = Seen::default();
                for (seen, context) in seen.iter_mut().zip(contexts).take(orders) {
                    *seen = slots[context ^ node];
                }
                visit(&seen, bit == 1);
                for context in &contexts[..orders] {
                    let [no, yes] = slots[context ^ node];
                    slots[context ^ node] =
                        [no + 1 - bit, yes + bit].map(|count| count >> u16::from(no + yes >= limit));
                }
            }
        }
        history = history << 8 | usize::from(byte);
        if byte == b'\n' {
            (line_start, line_end) = (place + 1, 2 * place + 1 - line_start);
        }
    }
}
