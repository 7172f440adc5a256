//! Gives each recent word its odds of being the next echo, and learns from the one that was.

use super::buckets::Buckets;
use super::features::{self, AS_ECHO, HABITS, PARTS, Place, Word};
use super::odds::Odds;
use super::piece::Piece;
use super::proposals::Proposals;
use super::recent::{Recent, tag};
use super::scores::{Query, Shelves};
use super::settings::{Settings, remembered};
use crate::base::feature::named;
use crate::base::hash::{mix, place, scatter};
use crate::base::logarithm::worn;
use crate::base::variant::Edition;
use crate::base::vector::{Row, Vector, prefetch};
use crate::side::tokens::{MARGIN, Token, eight, seeds};
use alloc::{vec, vec::Vec};

/// Up to so many places are worked out ahead, so that their buckets arrive in time.
const AHEAD: usize = 8;
const ENDINGS: usize = 4096;
/// The last number of a part's manner counts its lessons.
const WEAR: usize = 15;
/// The draws for each lesson. More learn no better.
const DRAWS: usize = 4;

// Rates are out of 2^15, and most fall with the square root of a wear.
const VECTOR_RATE: i32 = 4000;
const SETTING_RATE: i32 = 30000;
const MANNER_RATE: i32 = 8000;
const HABIT_RATE: i32 = 128;
const ENDING_RATE: i32 = 64;
/// The network of the proposals wears by 1 in so many echoes, and its rate never falls below the least.
const NETWORK_RATE: i32 = 4000;
const ECHOES_PER_WEAR: u32 = 256;
const LEAST_NETWORK_RATE: i32 = 240;
/// A part starts with this wear.
const FIRST_PART_WEAR: u32 = 8;
/// The error of a draw that misses.
const MISS: i32 = i16::MAX as i32 / DRAWS as i32;
/// A word wears with each error above this, but never so far that it stops learning.
const LARGE_ERROR: i32 = 12000;
const MOST_WORD_WEAR: u32 = 400;
/// A word with fewer uses than this leans towards the setting in which it comes back, at this rate over its uses.
const YOUNG: u32 = 100;
const FIRST_SETTING_RATE: i32 = 4000;

/// A part of a setting. One cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Part {
    pub setting: Row,
    pub manner: Row,
}

pub struct Predictor {
    pub recent: Recent,
    pub odds: Odds,
    /// The word in each slot, and by their hashes the words that have left.
    words: Vec<Word>,
    pub former_words: Vec<Word>,
    shelves: Shelves,
    buckets: Buckets,
    pub proposals: Proposals,
    pub parts: Vec<Part>,
    pub habits: Vec<[Row; 256]>,
    endings: Vec<Row>,
    echoes: u32,
    /// The time at the start of this piece.
    start: u32,
    /// The places of this piece that are done, and those that are worked out, of which the last are kept with their parts.
    done: usize,
    ready: usize,
    places: [(Place, [usize; PARTS]); AHEAD],
    query: Query,
}

impl Predictor {
    /// A predictor for a lane of so many `bytes`.
    pub fn new(bytes: usize, settings: Settings, edition: Edition) -> Self {
        let slots = settings.slots();
        Self {
            recent: Recent::new(slots),
            odds: Odds::new(slots),
            words: vec![Word::default(); slots],
            former_words: vec![Word::default(); remembered(bytes)],
            shelves: Shelves::new(slots),
            buckets: Buckets::new(settings.buckets(bytes), edition),
            proposals: Proposals::new(slots),
            parts: vec![Part::default(); remembered(bytes)],
            habits: vec![[Row::default(); 256]; HABITS],
            endings: seeds(ENDINGS, 10),
            echoes: 0,
            start: 0,
            done: 0,
            ready: 0,
            places: Default::default(),
            query: Query::default(),
        }
    }

    /// Reads on to the piece's next echo, gives the slots their odds for it, and returns its token.
    #[inline(always)]
    pub fn predict<V: Vector>(&mut self, text: &[u8], piece: &Piece) -> Option<Token> {
        while self.done < piece.places.len() {
            self.work_out(piece, self.done);
            let (place, parts) = &self.places[self.done % AHEAD];
            let (at, token) = (place.at, piece.tokens[place.at]);
            self.query.now = self.start + at as u32;
            if piece.is_echo(at) {
                let (setting, manner) = self.sum::<V>(parts);
                (self.query.setting.0, self.query.manner.0) = (setting.store(), manner.store());
                (self.query.capital, self.query.signs) = (token.capital() as usize, place.signs);
                self.shelves.score::<V>(&self.query, &mut self.odds.scores);
                let fills = self.proposals.gather(place.contexts, &self.buckets, &self.recent);
                let shared = features::shared(piece.around(at));
                self.proposals.score::<V>(fills, shared, &self.query, &self.words, &mut self.odds);
                self.odds.weigh::<V>();
                return Some(token);
            }
            let slot = self.recent.admit(text, token);
            self.welcome::<V>(slot, text, token, piece);
            self.note::<V>(slot, token.capital());
        }
        (self.start, self.done, self.ready) = (self.start + piece.tokens.len() as u32 - 2 * MARGIN as u32, 0, 0);
        None
    }

    /// Takes in the slot that the echo named.
    #[inline(always)]
    pub fn observe<V: Vector>(&mut self, piece: &mut Piece, slot: usize) {
        let (word, capital) = (&self.words[slot], self.query.capital as u32);
        let anchor = word.last + 2;
        piece.tokens[self.places[self.done % AHEAD].0.at].word = word.hash | capital;
        // The places that waited for this word can start their fetches, which the lesson then covers.
        self.work_out(piece, self.done + 1);
        self.learn::<V>(slot);
        self.note::<V>(slot, AS_ECHO + capital);
        self.query.anchor = anchor;
    }

    /// Works out the places to come, up to one that has an echo from place `unknown` on among its last three words.
    #[inline(always)]
    fn work_out(&mut self, piece: &Piece, unknown: usize) {
        let end = piece.places.len().min(self.done + AHEAD);
        let first_unknown = piece.places.get(unknown).map_or(0, |&at| at as usize);
        while self.ready < end {
            let at = piece.places[self.ready] as usize;
            let waits = |back: usize| piece.is_echo(at - back) & (at - back >= first_unknown);
            if waits(1) | waits(2) | waits(3) {
                return;
            }
            let (next, parts) = &mut self.places[self.ready % AHEAD];
            *next = Place::new(at, piece.around(at));
            next.contexts.iter().for_each(|&context| self.buckets.prefetch(context));
            if piece.is_echo(at) {
                *parts = places_of(features::parts(piece.around(at)), &self.parts);
            } else {
                prefetch(&self.former_words, place(piece.tokens[at].word & !1, self.former_words.len()));
            }
            self.ready += 1;
        }
    }

    #[inline(always)]
    fn sum<V: Vector>(&self, parts: &[usize; PARTS]) -> (V, V) {
        let (mut setting, mut manner) = (V::splat(0), V::splat(0));
        for &part in parts {
            (setting, manner) =
                (setting.add(self.parts[part].setting.load()), manner.add(self.parts[part].manner.load()));
        }
        (setting, manner)
    }

    /// Puts a word that is spelled out into its slot, if it is not there, with all that is remembered of it.
    #[inline(always)]
    fn welcome<V: Vector>(&mut self, slot: usize, text: &[u8], token: Token, piece: &Piece) {
        let (hash, old, count) = (token.word & !1, &self.words[slot], self.former_words.len());
        if old.hash == hash {
            return;
        }
        // Where two words want one home, the one with more uses stays, but wears away.
        let home = &mut self.former_words[place(old.hash, count)];
        if home.hash == old.hash || home.uses <= old.uses {
            *home = *old;
        } else {
            home.uses -= 1;
        }
        let mut word = self.former_words[place(hash, count)];
        if word.hash != hash {
            let ending = place(mix(eight(text, token.end as usize - 2) as u32 & 0xffff, 0), ENDINGS);
            word =
                Word { hash, vector: named("endings", self.endings[ending]), ending: ending as u16, ..Word::default() };
        }
        if word.uses < YOUNG {
            let around = piece.around(self.places[self.done % AHEAD].0.at);
            let setting = self.sum::<V>(&places_of(features::parts(around), &self.parts)).0;
            word.vector
                .add(setting.scale(V::splat(named("first-settings", FIRST_SETTING_RATE / (1 + word.uses as i32)))));
        }
        self.words[slot] = word;
        self.shelves.set_vector(slot, &word);
    }

    /// Ends a place with a use of the word in `slot`.
    #[inline(always)]
    fn note<V: Vector>(&mut self, slot: usize, how: u32) {
        let (word, place) = (&mut self.words[slot], &self.places[self.done % AHEAD].0);
        word.note(self.query.now, how, place.signs);
        let mut manner = V::splat(0);
        for (rows, habit) in self.habits[..HABITS].iter().zip(word.habits) {
            manner = manner.add(rows[usize::from(habit)].load());
        }
        self.shelves.set_use(slot, word, manner.store());
        self.recent.touch(slot);
        for context in place.contexts {
            self.buckets.note(context, tag(word.hash));
        }
        self.done += 1;
    }

    /// Draws slots at even steps through the weights. Each draw that misses the truth is an error of its own, so most
    /// words learn nothing, and an echo that was foreseen mostly takes no lesson at all.
    #[inline(always)]
    fn learn<V: Vector>(&mut self, truth: usize) {
        self.echoes += 1;
        let (total, (before, weight)) = (self.odds.columns[16], self.odds.span(truth));
        let stride = total.div_ceil(DRAWS as u32);
        let mut point = place(scatter(self.echoes), stride as usize) as u32;
        let (mut errors, mut last) = ([(truth, 0); DRAWS + 1], 0);
        while point < total - weight {
            let slot = self.odds.slot_at(point + weight * u32::from(point >= before));
            last += usize::from(slot != errors[last].0);
            errors[last] = (slot, errors[last].1 - MISS);
            errors[0].1 += MISS;
            point += stride;
        }
        if last == 0 {
            return;
        }
        let network_rate = LEAST_NETWORK_RATE + worn(NETWORK_RATE, 1 + self.echoes / ECHOES_PER_WEAR);
        let (mut for_setting, mut for_manner, mut for_shared) = (V::splat(0), V::splat(0), V::splat(0));
        for &(slot, error) in &errors[..=last] {
            let word = &mut self.words[slot];
            for_setting = for_setting.add(word.vector.load::<V>().scale(V::splat(error)));
            word.wear = (word.wear + u32::from(error.abs() > LARGE_ERROR)).min(MOST_WORD_WEAR);
            word.vector
                .add(self.query.setting.load::<V>().scale(V::splat((error * worn(VECTOR_RATE, 1 + word.wear)) >> 15)));
            self.shelves.set_vector(slot, word);
            let ending = &mut self.endings[usize::from(word.ending)];
            ending.add(word.vector.load::<V>().minus(ending.load()).scale(V::splat(ENDING_RATE)));
            let gradient = V::load(self.query.terms(word)).scale(V::splat(error));
            for_manner = for_manner.add(gradient);
            for (rows, habit) in self.habits[..HABITS].iter_mut().zip(word.habits) {
                rows[usize::from(habit)].learn(gradient.scale(V::splat(HABIT_RATE)));
            }
            for_shared = for_shared.add(self.proposals.learn(slot, error, network_rate));
        }
        self.proposals.learn_shared(for_shared);
        for part in self.places[self.done % AHEAD].1 {
            let Part { setting, manner } = &mut self.parts[part];
            let wear = manner.0[WEAR];
            setting.learn(for_setting.scale(V::splat(worn(SETTING_RATE, FIRST_PART_WEAR + wear as u32))));
            manner.learn(for_manner.scale(V::splat(worn(MANNER_RATE, FIRST_PART_WEAR + wear as u32))));
            manner.0[WEAR] = wear.saturating_add(1);
        }
    }
}

/// Where the parts with these keys are. Their fetching starts.
#[inline(always)]
fn places_of(keys: [u32; PARTS], parts: &[Part]) -> [usize; PARTS] {
    let mut places = [0; PARTS];
    for part in 0..PARTS {
        places[part] = place(mix(keys[part], part as u32 + 1), parts.len());
        prefetch(parts, places[part]);
    }
    places
}
