//! What the echo model knows about a place in the text, and about a word that could stand there.

use super::recent::{Plain, is_placeholder};
use crate::base::feature::named;
use crate::base::hash::mix;
use crate::base::logarithm::{bits, log};
use crate::base::vector::Row;
use crate::side::tokens::{Token, tokens};
use alloc::vec::Vec;

pub const CONTEXTS: usize = 7;
pub const PARTS: usize = 8;
pub const SIGNS: usize = 2;
pub const HABITS: usize = 4;
pub const SHARED: usize = 5;
pub const OWN: usize = 4;

/// The kind of a token that is a placeholder. One that may echo but is spelled out is of kind 1, and any other of 0.
pub const ECHO: u32 = 2;

/// A piece of text with placeholders. An echo's token gets its real word once that is known.
pub struct Piece {
    pub tokens: Vec<Token>,
    /// Each token's kind, and its mask: its word if it never echoes, and otherwise only whether it has a capital.
    pub kinds: Vec<(u32, u32)>,
    /// The tokens that are echoes or may echo, in order.
    pub places: Vec<u32>,
}

/// What is known of a token that is an echo or may echo.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub at: usize,
    /// The contexts whose buckets propose words.
    pub contexts: [u32; CONTEXTS],
    /// What a recent word has in common with this place, if its last use had the same.
    pub signs: [i16; SIGNS],
}

/// What is remembered of a word. One cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Word {
    /// Learns to fit the settings in which the word is used.
    pub vector: Row,
    pub hash: u32,
    /// The time of its last use, in words.
    pub last: u32,
    pub uses: u32,
    /// Its uses in 64ths, each fading over about a thousand words.
    pub heat: u32,
    /// The large errors that its vector has learned from.
    pub wear: u32,
    /// Two bits for each of its last uses, the latest lowest: 1 for a capital, and 2 for an echo.
    pub past: u16,
    /// The row that a new word with the same last two bytes takes for its vector.
    pub ending: u16,
    /// The values of its habits, as its last use left them.
    pub habits: [u8; HABITS],
    pub signs: [i16; SIGNS],
}

impl Piece {
    #[inline(always)]
    pub fn new(text: &[u8], plain: &Plain) -> Self {
        let tokens = tokens(text);
        let (mut kinds, mut places, mut count) = (alloc::vec![(0, 0); tokens.len()], alloc::vec![0; tokens.len()], 0);
        for (at, (token, entry)) in tokens.iter().zip(&mut kinds).enumerate() {
            let is_echo = is_placeholder(text, *token);
            let kind = u32::from(plain.may_echo(*token)) + ECHO * u32::from(is_echo);
            *entry = (kind, token.word & (u32::from(kind == 0).wrapping_neg() | 1));
            places[count] = at as u32;
            count += usize::from(kind > 0);
        }
        places.truncate(count);
        Self { tokens, kinds, places }
    }

    /// The tokens from three before `at` to two after it, and their kinds.
    #[inline(always)]
    fn around(&self, at: usize) -> (&[Token], &[(u32, u32)]) {
        (&self.tokens[at - 3..][..6], &self.kinds[at - 3..][..6])
    }

    #[inline(always)]
    pub fn place(&self, at: usize) -> Place {
        let (tokens, kinds) = self.around(at);
        let (this, after) = (tokens[3], tokens[4]);
        let (left, right) = (mix(tokens[2].word, this.gap), mix(kinds[4].1, !after.gap));
        let two_left = mix(left, tokens[1].word);
        let contexts = [
            // The word before, the word after, and both, each with its gap.
            named("left", left),
            named("right", right),
            named("both-sides", mix(left, right)),
            // Longer phrases.
            named("two-left", two_left),
            named("three-left", mix(two_left ^ tokens[2].gap, tokens[0].word)),
            named("two-right", mix(right ^ tokens[5].gap, kinds[5].1)),
            // The plain words around it, whatever the others are.
            named("frame", mix(mix(kinds[2].1 ^ this.gap, kinds[1].1), right ^ this.word & 1)),
        ];
        let nearest = usize::from(kinds[2].0 > 0) + usize::from(kinds[2].0 + kinds[1].0 > 0);
        let signs = [
            // The gaps on both sides.
            (named("same-gaps", mix(this.gap, after.gap)) >> 16) as i16,
            // The nearest word before it that is not plain.
            (named("same-company", tokens[nearest].word) >> 16) as i16,
        ];
        Place { at, contexts, signs }
    }

    /// The kinds of a token's neighbours, and which of the three have capitals.
    #[inline(always)]
    fn pattern(&self, at: usize) -> u32 {
        let (tokens, kinds) = self.around(at);
        (kinds[2].0 * 3 + kinds[4].0) * 8 + (tokens[2].word & 1) * 4 + (tokens[3].word & 1) * 2 + (tokens[4].word & 1)
    }

    /// The keys of the rows whose sum is a place's setting: a vector that fits the words which could stand there.
    #[inline(always)]
    pub fn parts(&self, at: usize) -> [u32; PARTS] {
        let (tokens, kinds) = self.around(at);
        let (this, after, capital) = (tokens[3], tokens[4], tokens[3].word & 1);
        [
            named("word-before", mix(tokens[2].word, this.gap)),
            named("word-after", mix(after.word, after.gap)),
            named("gap-before", this.gap >> 16 << 1 | capital),
            named("gap-after", after.gap.rotate_left(1) ^ capital),
            named("mask-before", kinds[2].1 ^ capital << 1),
            named("second-before", kinds[1].1),
            named("second-after", kinds[5].1),
            named("pattern", self.pattern(at)),
        ]
    }

    /// What the network knows of a place, whichever word it weighs. Each value is below 1024.
    #[inline(always)]
    pub fn shared(&self, at: usize) -> [u32; SHARED] {
        let (tokens, kinds) = self.around(at);
        [
            named("gate-pattern", self.pattern(at)),
            named("gate-gap-before", mix(tokens[3].gap >> 16, 0) >> 22),
            named("gate-gap-after", mix(tokens[4].gap, 0) >> 22),
            named("gate-before", mix(kinds[2].1, 0) >> 22),
            named("gate-after", mix(kinds[4].1, 0) >> 22),
        ]
    }
}

impl Word {
    /// Takes in a use at the time `now`. `how` is its two bits for `past`.
    #[inline(always)]
    pub fn note(&mut self, now: u32, how: u32, signs: [i16; SIGNS]) {
        let distance = now - self.last;
        let wait = if self.uses == 0 { 15 } else { bits(distance, 14) };
        self.heat = (self.heat * 1000 / (1000 + distance) + 64).min(1 << 14);
        (self.last, self.uses, self.past, self.signs) = (now, self.uses + 1, self.past << 2 | how as u16, signs);
        let rarity = (bits(now, 32) - bits(self.uses, 32)).clamp(6, 21) - 6;
        let past = u32::from(self.past);
        self.habits = [
            // How much it has been used of late, and how long it had waited for its last use.
            named("heat", (log(self.heat) / 8 - 12).min(15) as u32 * 16 + wait) as u8,
            // How rare it is in the text so far, and how its last two uses were written.
            named("rarity", rarity * 16 + (past & 15)) as u8,
            // How often it has been used, and whether its last four uses were echoes.
            named("uses", bits(self.uses, 15) * 16 + (past >> 1 & 5 | past >> 4 & 10)) as u8,
            // Which of its last four uses had capitals, with the gaps around the last.
            named("capitals", (signs[0] as u32 & 15) * 16 + (past & 5 | past >> 3 & 10)) as u8,
        ];
    }

    /// What the network knows of a proposed word, besides its places in the buckets. Each value is below 1024.
    /// `lack` is how far its cheap score is below the best.
    #[inline(always)]
    pub fn own(&self, now: u32, capital: u32, signs: [i16; SIGNS], lack: i32) -> [u32; OWN] {
        let [heat, rarity, uses, _] = self.habits.map(u32::from);
        let same = u32::from(self.signs[0] == signs[0]) * 2 + u32::from(self.signs[1] == signs[1]);
        [
            named("own-distance", (log(now - self.last) / 8).min(31) as u32 * 16 + heat / 16),
            named("own-rarity", rarity * 2 + capital),
            named("own-uses", uses),
            named("own-lack", (lack >> 7).min(31) as u32 * 4 + same),
        ]
    }
}
