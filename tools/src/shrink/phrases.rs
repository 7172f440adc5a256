//! A quick stand-in for the deflated size of a text that changes in a few places at a time.
//!
//! It counts the text's phrases of several lengths. A new phrase costs much, and one that is common costs little.

/// The lengths of the phrases, each with its weight.
const LENGTHS: [(usize, i32); 5] = [(3, 1), (4, 3), (5, 3), (7, 2), (10, 1)];
const SLOT_BITS: u32 = 20;
const GOLDEN: u32 = 0x9E37_79B1;

pub struct Phrases {
    text: Vec<u32>,
    /// For each length of phrase: that length, its weight, and the hash of the phrase at each place.
    hashes: Vec<(usize, i32, Vec<u32>)>,
    counts: Vec<u16>,
    /// The price of one more of a phrase, by how many there are.
    prices: [i32; 64],
}

/// What a letter adds to the hash of a phrase in which it stands at `offset`.
fn term(letter: u32, offset: usize) -> u32 {
    let mixed = (letter << 8 | offset as u32).wrapping_mul(GOLDEN);
    (mixed ^ mixed >> 15).wrapping_mul(GOLDEN)
}

fn slot(hash: u32) -> usize {
    (hash >> (32 - SLOT_BITS)) as usize
}

impl Phrases {
    pub fn new(text: Vec<u32>) -> Self {
        let mut counts = vec![0u16; 1 << SLOT_BITS];
        let hashes = LENGTHS.into_iter().map(|(length, weight)| {
            let hash = |phrase: &[u32]| {
                phrase
                    .iter()
                    .enumerate()
                    .fold(0, |hash: u32, (offset, &letter)| hash.wrapping_add(term(letter, offset)))
            };
            let hashes: Vec<_> = text.windows(length).map(hash).collect();
            hashes.iter().for_each(|&hash| counts[slot(hash)] += 1);
            (length, weight, hashes)
        });
        let prices = std::array::from_fn(|count| if count == 0 { 64 } else { 160 / (count as i32 + 3) });
        Self { hashes: hashes.collect(), text, counts, prices }
    }

    /// Changes one letter, and returns by how much the cost rises.
    pub fn set(&mut self, place: usize, letter: u32) -> i32 {
        let old = std::mem::replace(&mut self.text[place], letter);
        let mut rise = 0;
        for (length, weight, hashes) in &mut self.hashes {
            for offset in 0..*length {
                let Some(hash) = hashes.get_mut(place.wrapping_sub(offset)) else { continue };
                let count = &mut self.counts[slot(*hash)];
                *count -= 1;
                let saved = self.prices[usize::from(*count).min(63)];
                *hash = hash.wrapping_sub(term(old, offset)).wrapping_add(term(letter, offset));
                let count = &mut self.counts[slot(*hash)];
                rise += *weight * (self.prices[usize::from(*count).min(63)] - saved);
                *count += 1;
            }
        }
        rise
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeat_is_cheaper_and_undoing_a_change_undoes_its_cost() {
        let mut phrases = Phrases::new("let a=f(a);let b=f(a);".chars().map(u32::from).collect());
        let rise = phrases.set(15, 'a'.into());
        assert!(rise < 0);
        assert_eq!(phrases.set(15, 'b'.into()), -rise);
    }
}
