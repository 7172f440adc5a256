//! Spells the rare words of a lane, symbol by symbol: gives each symbol its weight, and learns from the one that came.

use super::alphabet::{CAPITAL, END, LONGEST, byte_of, kind_of};
use super::features::{self, Prefix, Site, Turnout, hashed};
use super::features::{
    GATES, LEANINGS, QUICK_GATES, QUICK_LEANINGS, QUICK_SIGHTINGS, QUICK_TALLIES, SIGHTINGS, TALLIES, WHOLE,
};
use super::jury::Jury;
use super::leanings::Leanings;
use super::recall::{Recall, STEM};
use super::scores::Scores;
use super::settings::Settings;
use super::speller::Speller;
use super::tallies::{Tallies, Tally};
use crate::base::hash::GOLDEN_32;
use crate::base::vector::Vector;
use crate::side::tokens::{MARGIN, Token, tokens};

/// The model is a step older after so many words.
const WORDS_PER_AGE: u32 = 512;
/// The tallies' clock ticks after so many.
const WORDS_PER_TICK: u32 = 16;
/// A symbol whose error is no larger, out of 2^15, teaches nothing.
const NEGLIGIBLE: i32 = 1000;

/// The direction: where the symbols come from, and where the words go.
pub trait Coder {
    /// Codes a symbol, given the weight of each and their sum.
    fn symbol(&mut self, weights: &[i16], total: u32) -> u8;

    /// Hears the word that a placeholder stands for, and says whether to go on.
    fn word(&mut self, placeholder: Token, word: &[u8]) -> bool;
}

pub struct Predictor {
    is_thorough: bool,
    tallies: Tallies,
    /// The tallies' contexts for the next symbol.
    contexts: [u64; TALLIES],
    recall: Recall,
    pub leanings: Leanings,
    pub speller: Speller,
    pub jury: Jury,
    /// The errors of the last symbol. Its lesson waits until the next one's fetches have started, to fill their time.
    errors: Scores,
    has_lesson: bool,
    /// The hashes of the last two rare words.
    earlier: [u64; 2],
    /// The tokens so far, and the rare words.
    now: u32,
    words: u32,
    /// Changes with each symbol, and decides how steps are rounded and whether counts rise.
    dither: u32,
}

/// How many entries of a list are in use.
const fn used(is_thorough: bool, all: usize, quick: usize) -> usize {
    if is_thorough { all } else { quick }
}

impl Predictor {
    pub fn new(settings: Settings) -> Self {
        Self {
            is_thorough: settings.is_thorough,
            tallies: Tallies::new(settings.tallies()),
            contexts: [0; TALLIES],
            recall: Recall::new(settings.sightings()),
            leanings: Leanings::new(settings.rows()),
            speller: Speller::new(if settings.is_thorough { settings.rows() } else { 0 }),
            jury: Jury::new(),
            errors: Scores::default(),
            has_lesson: false,
            earlier: [0; 2],
            now: 0,
            words: 0,
            dither: 0,
        }
    }

    /// Spells the word of each placeholder in a piece.
    #[inline(always)]
    pub fn code<V: Vector>(&mut self, text: &[u8], coder: &mut impl Coder) {
        let (mut tokens, mut passed) = (tokens(text), MARGIN);
        let end = tokens.len() - MARGIN;
        for at in MARGIN..end {
            let (token, mut word) = (tokens[at], [0; LONGEST]);
            let Some(kind) = kind_of(text, token) else { continue };
            let site = Site::new(&tokens, at, kind);
            let sightings = hashed(features::sightings(site, self.earlier), site.kind);
            let sightings = &sightings[..used(self.is_thorough, SIGHTINGS, QUICK_SIGHTINGS)];
            sightings.iter().for_each(|&context| self.recall.prefetch(context));
            // The words before it fill the time of those fetches.
            self.pass(text, &tokens[passed..at]);
            (passed, self.now) = (at + 1, self.now + 1);
            // Each set of contexts gets code of its own.
            let length = match self.is_thorough {
                true => self.spell::<V, true>(site, sightings, &mut word, coder),
                false => self.spell::<V, false>(site, sightings, &mut word, coder),
            };
            self.recall.note_stem(&word, 0, length, self.now);
            tokens[at].word = self.earlier[0] as u32;
            word[0] ^= 32 * u8::from(kind == CAPITAL);
            if !coder.word(token, &word[..length]) {
                return;
            }
        }
        self.pass(text, &tokens[passed..end]);
    }

    /// Takes in words that are no placeholders.
    #[inline(always)]
    fn pass(&mut self, text: &[u8], tokens: &[Token]) {
        for token in tokens {
            self.now += 1;
            self.recall.note_stem(text, token.start as usize, token.length(), self.now);
        }
    }

    /// Spells a word, with a small first letter, and returns its length.
    #[inline(always)]
    fn spell<V: Vector, const THOROUGH: bool>(
        &mut self,
        site: Site,
        sightings: &[u64],
        word: &mut [u8; LONGEST],
        coder: &mut impl Coder,
    ) -> usize {
        let (mut prefix, mut length, mut turnout) = (Prefix::new(site.kind), 0, Turnout::default());
        self.contexts = hashed(features::tallies(prefix), 0);
        while length < LONGEST {
            let escape = prefix.escape;
            let symbol = self.code_symbol::<V, THOROUGH>(site, sightings, &mut prefix, &mut turnout, coder);
            if (escape, symbol) == (0, END) {
                break;
            }
            if prefix.escape == 0 {
                (word[length], length) = (byte_of(escape, symbol), length + 1);
                if length == STEM {
                    self.recall.add_by_stem(word, self.now);
                }
            }
        }
        self.recall.note_sighting(sightings, prefix.first);
        (self.earlier, self.words) = ([prefix.hash, self.earlier[0]], self.words + 1);
        length
    }

    /// Codes the symbol after `prefix`, and adds it to that.
    #[inline(always)]
    fn code_symbol<V: Vector, const THOROUGH: bool>(
        &mut self,
        site: Site,
        sightings: &[u64],
        prefix: &mut Prefix,
        turnout: &mut Turnout,
        coder: &mut impl Coder,
    ) -> u8 {
        let (contexts, last) = (self.contexts, prefix.last(1) as u8);
        self.contexts = hashed(features::tallies(*prefix), 0);
        let leanings = hashed(features::leanings(site, *prefix), 0);
        let contexts = &contexts[..used(THOROUGH, TALLIES, QUICK_TALLIES)];
        let leanings = &leanings[..used(THOROUGH, LEANINGS, QUICK_LEANINGS)];
        let hints = THOROUGH.then_some(hashed(features::hints(site, *prefix), 0));
        leanings.iter().for_each(|&context| self.leanings.prefetch(context));
        hints.iter().flatten().for_each(|&hint| self.speller.prefetch(hint));
        self.learn::<V, THOROUGH>();

        if prefix.depth == 0 {
            turnout.sighted = self.recall.begin(sightings);
        }
        // Those of the next symbol.
        self.contexts[..contexts.len()].iter().for_each(|&context| self.tallies.prefetch(context));
        let mut tallies = [Tally::default(); TALLIES];
        for (which, &context) in contexts.iter().enumerate() {
            tallies[which] = self.tallies.get(context, last, self.words / WORDS_PER_TICK);
            (turnout.lengths[which], turnout.counts[which]) = (tallies[which].length(), tallies[which].entry(0).1);
        }
        turnout.recalled = self.recall.words().len() as u32;
        self.jury.hear(&tallies[..contexts.len()], self.recall.words(), prefix.depth);
        let gates = features::gates(site, *prefix, *turnout);
        self.jury.count_votes::<V>(&gates[..used(THOROUGH, GATES, QUICK_GATES)]);

        // The leanings' rows are the last to arrive, so they are the last to be read.
        let mut scores = self.leanings.score::<V>(leanings);
        if let Some(hints) = hints {
            let [low, high] = self.speller.score::<V>(hints, prefix.is_escaped());
            scores = [scores[0].add(low), scores[1].add(high)];
        }
        let mut scores = Scores::of(scores);
        self.jury.score::<V>(&mut scores);
        let weights = scores.weights::<V>();
        let total = weights.sum::<V>();
        let symbol = coder.symbol(weights.0.as_flattened(), total as u32);

        let (errors, own_error) = weights.errors::<V>(total, symbol.into());
        (self.errors, self.has_lesson) = (errors, own_error > NEGLIGIBLE);
        self.dither = self.dither.wrapping_add(GOLDEN_32);
        for (which, &context) in contexts.iter().enumerate() {
            let is_new = tallies[which].note(symbol, self.dither >> 24);
            prefix.novelties += u32::from(is_new && which == WHOLE);
            self.tallies.set(context, last, tallies[which], self.words / WORDS_PER_TICK);
        }
        prefix.push(symbol);
        self.recall.follow(symbol, prefix.depth);
        symbol
    }

    #[inline(always)]
    fn learn<V: Vector, const THOROUGH: bool>(&mut self) {
        if self.has_lesson {
            let errors = &self.errors;
            let (age, dither) = (1 + self.words / WORDS_PER_AGE, V::splat((self.dither >> 28) as i32));
            self.jury.learn(used(THOROUGH, GATES, QUICK_GATES), errors, age, dither);
            self.leanings.learn(used(THOROUGH, LEANINGS, QUICK_LEANINGS), errors, dither);
            if THOROUGH {
                self.speller.learn(errors, age, dither);
            }
        }
    }
}
