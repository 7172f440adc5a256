//! What the noise model knows: how often each bit of a byte was set, after each of its contexts.

use super::contexts::{MOST_ORDERS, Past, SLOT_BITS};
use crate::base::vector::prefetch;

/// Slots are fetched so many halves of a byte before they are needed.
const LOOKAHEAD: usize = 4;

/// The slots of one context for half a byte, in one cache line.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Bucket([[u16; 2]; 16]);

/// For each order, how often a bit was clear and how often set.
pub type Seen = [[u16; 2]; MOST_ORDERS];

struct Counts(Vec<Bucket>);

impl Counts {
    #[inline(always)]
    fn seen(&self, contexts: [usize; MOST_ORDERS], orders: usize, node: usize) -> Seen {
        let mut seen = Seen::default();
        for (seen, context) in seen.iter_mut().zip(contexts).take(orders) {
            *seen = self.0[context / 16].0[(context % 16) ^ node];
        }
        seen
    }

    #[inline(always)]
    fn learn(&mut self, contexts: &[usize], node: usize, bit: u16, limit: u16) {
        for context in contexts {
            let counts = &mut self.0[context / 16].0[(context % 16) ^ node];
            let [no, yes] = *counts;
            *counts = [no + 1 - bit, yes + bit].map(|count| count >> u16::from(no + yes >= limit));
        }
    }
}

/// Tells `visit` each bit of `text`, and what the first `orders` contexts had seen before it.
///
/// The counts of a slot are halved when their sum is over `limit`.
#[inline(always)]
pub fn each_bit(text: &[u8], orders: usize, limit: u16, mut visit: impl FnMut(&Seen, bool)) {
    let mut counts = Counts(vec![Bucket::default(); (1 << SLOT_BITS) / 16]);
    let mut ahead = halves(text);
    ahead.by_ref().take(LOOKAHEAD).for_each(drop);
    for (half, contexts) in halves(text) {
        if orders > 1
            && let Some((_, contexts)) = ahead.next()
        {
            contexts[1..].iter().for_each(|context| prefetch(&counts.0, context / 16));
        }
        for below in (0..4).rev() {
            // The node is a 1, and then the bits so far.
            let (node, bit) = (usize::from(16 | half) >> (below + 1), u16::from(half >> below & 1));
            visit(&counts.seen(contexts, orders, node), bit == 1);
            counts.learn(&contexts[..orders], node, bit, limit);
        }
    }
}

/// Each half of each byte, the high one first, with its hashed contexts. The low half's contexts have the high half.
#[inline(always)]
fn halves(text: &[u8]) -> impl Iterator<Item = (u8, [usize; MOST_ORDERS])> {
    let mut past = Past::default();
    (0..2 * text.len()).map(move |index| {
        let (byte, is_low) = (text[index / 2], index % 2 == 1);
        let contexts = past.contexts(is_low.then_some(byte / 16));
        if is_low {
            past.note(byte);
        }
        (if is_low { byte % 16 } else { byte / 16 }, contexts)
    })
}
