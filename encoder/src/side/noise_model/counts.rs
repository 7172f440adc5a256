//! What the noise model knows: how often each bit of a byte was set, after each of its contexts.

use crate::base::hash::top_bits;
use crate::base::vector::prefetch;

/// The model blends at most so many contexts: no byte, the last byte, and the last two.
pub const MOST_ORDERS: usize = 3;
const SLOT_BITS: u32 = 20;
/// Slots are fetched so many halves of a byte before they are needed.
const LOOKAHEAD: usize = 4;

/// The slots of one context for half a byte, in one cache line.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Bucket([[u16; 2]; 16]);

/// For each order, how often a bit was clear and how often set.
pub type Seen = [[u16; 2]; MOST_ORDERS];

/// Tells `visit` each bit of `text`, and what the first `orders` contexts had seen before it.
///
/// The counts of a slot are halved when their sum is over `limit`.
#[inline(always)]
pub fn each_bit(text: &[u8], orders: usize, limit: u16, mut visit: impl FnMut(&Seen, bool)) {
    let mut buckets = vec![Bucket::default(); 1 << (SLOT_BITS - 4)];
    let mut ahead = halves(text);
    ahead.by_ref().take(LOOKAHEAD).for_each(drop);
    for (half, contexts) in halves(text) {
        if orders > 1
            && let Some((_, contexts)) = ahead.next()
        {
            contexts[1..].iter().for_each(|context| prefetch(&buckets, context / 16));
        }
        for below in (0..4).rev() {
            let (node, bit) = (usize::from(16 | half) >> (below + 1), u16::from(half >> below & 1));
            let mut seen = Seen::default();
            for (seen, context) in seen.iter_mut().zip(contexts).take(orders) {
                *seen = buckets[context / 16].0[(context % 16) ^ node];
            }
            visit(&seen, bit == 1);
            for context in &contexts[..orders] {
                let slot = &mut buckets[context / 16].0[(context % 16) ^ node];
                let [no, yes] = *slot;
                *slot = [no + 1 - bit, yes + bit].map(|count| count >> u16::from(no + yes >= limit));
            }
        }
    }
}

/// Each half of each byte, the high one first, with its hashed contexts. The low half's contexts have the high half.
#[inline(always)]
fn halves(text: &[u8]) -> impl Iterator<Item = (u8, [usize; MOST_ORDERS])> {
    // The last bytes, where the line began, and where it would end if it were as long as the one before.
    let (mut history, mut line_start, mut line_end) = (0, 0, 0usize);
    (0..2 * text.len()).map(move |index| {
        let (place, is_low) = (index / 2, index % 2 == 1);
        let (byte, to_line_end) = (text[place], line_end.wrapping_sub(place).min(2));
        let (before, half) = if is_low { (1 + (byte >> 4), byte & 15) } else { (0, byte >> 4) };
        let contexts = std::array::from_fn(|order| {
            let context = ((history % (1 << (8 * order)) * 4 + order) * 4 + to_line_end) * 32 + usize::from(before);
            top_bits(context as u64, SLOT_BITS)
        });
        if is_low {
            history = history << 8 | usize::from(byte);
            if byte == b'\n' {
                (line_start, line_end) = (place + 1, 2 * place + 1 - line_start);
            }
        }
        (half, contexts)
    })
}
