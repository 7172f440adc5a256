//! Decides which words may echo and which uses do, and takes those out of the text.

use super::recent::{self, LISTED_BITS, PLACEHOLDER, Plain, Recent, is_placeholder};
use crate::base::varint;
use crate::side::decomposition::main_stream;
use crate::side::tokens::{MARGIN, tokens};
use rayon::prelude::*;

/// The plain words are found in up to so many parts of the text, of this size.
const SAMPLE_PARTS: usize = 96;
const SAMPLE_PART: usize = 1 << 17;
/// A use comes soon if it is fewer than so many words after the last.
const SOON: u64 = 500;
/// A word needs more uses than this to repay its place in the list of plain words.
const FEWEST_USES: u64 = 30;

/// A use of a recent word.
#[derive(Clone, Copy)]
pub struct Echo {
    /// Its place in its piece.
    start: u32,
    length: u8,
    pub slot: u16,
}

/// A word comes in bursts if so many times more of its uses come soon than chance would have it. The BWT learns little
/// about a word from a short text, so there more words are better off as echoes.
fn burst(size: usize) -> u64 {
    match size {
        ..4_000_000 => 2,
        4_000_000..16_000_000 => 3,
        16_000_000..64_000_000 => 4,
        _ => 5,
    }
}

/// The keys, in rising order, of the words that should never echo: the common ones that do not come in bursts.
pub fn plain_words(content: &[u8]) -> Vec<usize> {
    #[derive(Clone, Copy, Default)]
    struct Tally {
        last: u32,
        uses: u32,
        soon: u32,
    }
    let (mut tallies, mut words, nothing_listed) = (vec![Tally::default(); 1 << LISTED_BITS], 0, Plain::new());
    let keys_of = |part: &[u8]| -> Vec<_> {
        let tokens = tokens(&main_stream(&part[..part.len().min(SAMPLE_PART)]));
        tokens.iter().map(|&token| nothing_listed.may_echo(token).then_some(token.word >> (32 - LISTED_BITS))).collect()
    };
    let sample: Vec<_> = content.par_chunks((content.len() / SAMPLE_PARTS).max(SAMPLE_PART)).map(keys_of).collect();
    for key in sample.into_iter().flatten() {
        words += 1;
        if let Some(key) = key {
            let tally = &mut tallies[key as usize];
            tally.soon += u32::from(tally.uses > 0 && u64::from(words - tally.last) < SOON);
            (tally.last, tally.uses) = (words, tally.uses + 1);
        }
    }
    let is_plain = |&key: &usize| {
        let Tally { uses, soon, .. } = tallies[key];
        // With x uses expected in that stretch, about x / (1 + x / 2) of them come soon by chance.
        let (uses, soon, words) = (u64::from(uses), u64::from(soon), u64::from(words));
        uses > FEWEST_USES && soon * (words + SOON * uses / 2) < burst(content.len()) * SOON * uses * uses
    };
    (0..tallies.len()).filter(is_plain).collect()
}

/// The list of plain words: how far each key is beyond the one before.
pub fn list(keys: &[usize]) -> Vec<u8> {
    let (mut list, mut next) = (Vec::new(), 0);
    for &key in keys {
        varint::write(&mut list, key - next);
        next = key + 1;
    }
    list
}

/// Follows the recent words through a lane, as the decoder will.
pub struct Finder<'a> {
    plain: &'a Plain,
    recent: Recent,
}

impl<'a> Finder<'a> {
    pub fn new(plain: &'a Plain, slots: usize) -> Self {
        Self { plain, recent: Recent::new(slots) }
    }

    /// The echoes of the lane's next piece.
    pub fn find(&mut self, text: &[u8]) -> Vec<Echo> {
        let (tokens, mut echoes) = (tokens(text), Vec::new());
        for &token in &tokens[MARGIN..tokens.len() - MARGIN] {
            let word = &text[token.start as usize..token.end as usize];
            let spelled = |spelling: &[u8]| word[0].to_ascii_lowercase() == spelling[0] && word[1..] == spelling[1..];
            let mut echo =
                |slot: usize| echoes.push(Echo { start: token.start, length: word.len() as u8, slot: slot as u16 });
            if is_placeholder(text, token) {
                echo(0);
            } else if self.plain.may_echo(token) {
                let mut slot = self.recent.find(recent::tag(token.word));
                let (spelling, length) = &self.recent.spellings[slot];
                let is_echo = slot > 0 && spelled(&spelling[..*length]);
                if is_echo {
                    echo(slot);
                } else {
                    slot = self.recent.admit(text, token);
                }
                self.recent.touch(slot);
            }
        }
        echoes.shrink_to_fit();
        echoes
    }
}

/// The piece with a placeholder for each of its echoes.
pub fn hide(text: &[u8], echoes: &[Echo]) -> Vec<u8> {
    let (mut hidden, mut copied) = (Vec::with_capacity(text.len()), 0);
    for echo in echoes {
        let start = echo.start as usize;
        hidden.extend_from_slice(&text[copied..start]);
        hidden.extend_from_slice(&[PLACEHOLDER[0] ^ (32 * u8::from(text[start].is_ascii_uppercase())), PLACEHOLDER[1]]);
        copied = start + usize::from(echo.length);
    }
    hidden.extend_from_slice(&text[copied..]);
    hidden
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    /// The text with its echoes hidden, and their slots.
    fn hidden(text: &str, slots: usize) -> (String, Vec<u16>) {
        let echoes = Finder::new(&Plain::new(), slots).find(text.as_bytes());
        (String::from_utf8(hide(text.as_bytes(), &echoes)).unwrap(), echoes.iter().map(|echo| echo.slot).collect())
    }

    fn hash(word: &str) -> u32 {
        tokens(word.as_bytes())[MARGIN].word
    }

    #[test]
    fn an_echo_keeps_its_capital_and_the_placeholder_has_slot_0() {
        assert_eq!(hidden("One two one Two Qz", 4), ("One two qz Qz Qz".into(), vec![1, 2, 0]));
    }

    #[test]
    fn the_word_unused_for_longest_gives_up_its_slot() {
        assert_eq!(hidden("one two one six one two", 3), ("one two qz six qz two".into(), vec![1, 1]));
    }

    #[test]
    fn a_word_takes_the_slot_of_another_with_its_tag() {
        let mut seen = HashMap::new();
        let mut words = (0..).map(|number| format!("word{number}"));
        let (a, b) = words.find_map(|word| Some((seen.insert(recent::tag(hash(&word)), word.clone())?, word))).unwrap();
        assert_ne!(hash(&a), hash(&b));
        assert_eq!(hidden(&format!("{a} {b} {b} {a} {a}"), 8), (format!("{a} {b} qz {a} qz"), vec![1, 1]));
    }

    #[test]
    fn a_common_word_is_plain_unless_it_comes_in_bursts() {
        let text = ["burst ".repeat(60), "the a b c d e f g h i ".repeat(20_000), "rare ".repeat(50)].concat();
        assert_eq!(plain_words(text.as_bytes()), [(hash("the") >> (32 - LISTED_BITS)) as usize]);
    }

    #[test]
    fn the_list_holds_the_steps_between_the_keys() {
        assert_eq!(list(&[0, 1, 5, 134]), [0, 0, 3, 0x80, 1]);
    }
}
