//! Predicts a lane's digits one by one: keeps what the earlier numbers were, and turns it into features.

use super::{
    contexts::{CONTEXTS, DIRECT, PAIRS, contexts, hash},
    guess::{Neighbours, distances},
    network::{Feature, Network},
};
use std::{array::from_fn, hint::select_unpredictable, ops::Range};

/// A longer run of digits is cut into numbers of this length, whose values an `f64` holds exactly.
pub const LONGEST: usize = 15;

/// The features, in order: the cheap path's place, the pairs, the place, the direct contexts, the guesses.
const PLACE: usize = 1 + PAIRS;
const GUESSES: usize = PLACE + 1 + DIRECT;
const FEATURES: usize = GUESSES + 5;
/// The rows that each feature has. More than 256, so that equal states of different features share no cache set.
const ROWS: usize = 261;
/// A history is the last three digits in the low bits of its slot. The other bits tell whose it is.
const HISTORY: u32 = 0xfff;

/// An upper bound on the bytes that a predictor of this scale takes.
pub fn memory(scale: usize) -> usize {
    (1 << 18) + (27_000 << scale)
}

pub struct Predictor {
    network: Network,
    features: [Feature; FEATURES],
    /// The features of the last prediction.
    used: Range<usize>,
    histories: Vec<u32>,
    /// For a context, the index of the last number seen in it.
    latest: Vec<u32>,
    /// The values of the last numbers, in a ring.
    values: Vec<f64>,
    neighbours: Neighbours,
    /// The index of this number.
    index: usize,
    /// The index of the last number of each length.
    last_of_length: [usize; LONGEST + 1],
    /// How many digits in a row were given more than half of the weight.
    streak: u32,
    cheap: bool,
    /// The contexts of this number, with its digits so far.
    keys: [u32; CONTEXTS],
    seen: [u32; 2 * PAIRS],
    /// The earlier numbers that the guesses come from.
    sources: [usize; 2],
    length: usize,
    position: usize,
    /// The value of this number's digits so far, and what a step of the next digit adds.
    value: f64,
    unit: f64,
}

impl Predictor {
    pub fn new(scale: usize) -> Self {
        Self {
            network: Network::new((FEATURES + 1) * ROWS + (64 << scale)),
            features: from_fn(|index| Feature { first: index * ROWS, states: from_fn(|digit| digit as u8) }),
            used: 0..0,
            histories: vec![0; 4096 << scale],
            latest: vec![0; 64 << scale],
            values: vec![0.0; 64 << scale],
            neighbours: Neighbours::default(),
            index: 2,
            last_of_length: [0; LONGEST + 1],
            streak: 0,
            cheap: false,
            keys: [0; CONTEXTS],
            seen: [0; 2 * PAIRS],
            sources: [0; 2],
            length: 0,
            position: 0,
            value: 0.0,
            unit: 0.0,
        }
    }

    /// The value of an earlier number.
    #[inline(always)]
    fn number(&self, index: usize) -> f64 {
        self.values[index & (self.values.len() - 1)]
    }

    #[inline(always)]
    fn pairs(&self) -> Range<usize> {
        if self.cheap { 0..1 } else { 1..PAIRS }
    }

    /// Begins the number of `length` digits at `start`. Its own digits and the later ones are not looked at.
    #[inline(always)]
    pub fn start(&mut self, text: &[u8], start: usize, length: usize) {
        self.cheap = self.streak > 4096 || start >= 30 && text[start - 30..start].iter().rev().all(u8::is_ascii_digit);
        let earlier = [self.index - 1, self.index - 2, self.last_of_length[length]];
        self.keys = contexts(text, start, length, earlier.map(|index| self.number(index) as u64 as u32));
        self.sources = [self.index - 1; 2];
        (self.length, self.position, self.value, self.unit) = (length, 0, 0.0, 10u64.pow(length as u32 - 1) as f64);
    }

    /// The weight of the digits below each digit, and last the weight of all ten.
    #[inline(always)]
    pub fn predict(&mut self) -> [u32; 11] {
        let (wide, narrow) = (self.histories.len() - 1, self.values.len() - 1);
        let direct = |key: u32| FEATURES * ROWS + (key.wrapping_mul(10) as usize & narrow);
        self.network.learn(&self.features[self.used.clone()]);

        let Self { length, position, .. } = *self;
        let place = if length < 6 { length * (length - 1) / 2 + position } else { 15 + position.min(9) };
        self.features[if self.cheap { 0 } else { PLACE }].states = from_fn(|digit| (10 * place + digit) as u8);
        self.used = if self.cheap { 0..2 } else { 2..FEATURES };
        if !self.cheap {
            for context in 0..DIRECT {
                self.features[PLACE + 1 + context].first = direct(self.keys[2 * PAIRS + context]);
            }
            self.guess();
        }
        for pair in self.pairs() {
            let mut known = 0;
            for context in [2 * pair, 2 * pair + 1] {
                let key = self.keys[context];
                let slot = self.histories[key as usize & wide] ^ key & !HISTORY;
                self.seen[context] = select_unpredictable(slot > HISTORY, 0, slot);
                known = known << 4 | 1 << ((self.seen[context] * 16 + 1).ilog2() / 4);
            }
            let states = &mut self.features[1 + pair].states;
            *states = [known; 16];
            for age in 0..3 {
                states[(!self.seen[2 * pair] >> (4 * age) & 15) as usize] |= 16 << age;
                states[(!self.seen[2 * pair + 1] >> (4 * age) & 15) as usize] |= 1 << age;
            }
        }
        self.network.predict(&self.features[self.used.clone()])
    }

    /// Sets the features that compare each candidate with a guess at the number.
    #[inline(always)]
    fn guess(&mut self) {
        let Self { value, unit, index, .. } = *self;
        for context in 0..2 {
            let slot = self.keys[2 * PAIRS + DIRECT + context] as usize & (self.latest.len() - 1);
            let latest = std::mem::replace(&mut self.latest[slot], index as u32) as usize;
            let rest = self.number(latest) - value;
            let same_prefix = (rest >= 0.0) & (rest < unit * 10.0);
            self.sources[context] = select_unpredictable(same_prefix, latest, self.sources[context]);
        }
        let [alike, in_field] = self.sources;
        let place = (self.length - self.position - 1).min(3) as u32 + 4 * u32::from(self.length > 4);
        let age = (((index - alike) | 1).ilog2() * 2 / 3).min(7);
        let in_step = self.number(in_field) + self.number(index - 1) - self.number(in_field.wrapping_sub(1));
        let (follower, doubt) = self.neighbours.guess().map_or((f64::MAX, 0), |(guess, doubt)| {
            (guess - 0.5, (((doubt / unit * 16.0) as u32 | 1).ilog2() / 2).min(6) + 1)
        });
        let guesses = [
            (self.number(alike), age),
            (self.number(in_field), place),
            (in_step, place),
            (follower, doubt),
            (self.number(self.last_of_length[self.length]), place),
        ];
        for (feature, (guess, class)) in self.features[GUESSES..].iter_mut().zip(guesses) {
            feature.states = distances((guess + 0.5 - value) / unit, class as u8);
        }
    }

    /// Takes in the digit that came.
    #[inline(always)]
    pub fn observe(&mut self, digit: usize) {
        self.streak = select_unpredictable(self.network.errors[digit] < -0.5, self.streak + 1, 0);
        self.network.errors[digit] += 1.0;
        let (digit, wide) = (digit as u32, self.histories.len() - 1);
        for context in 2 * self.pairs().start..2 * self.pairs().end {
            let key = self.keys[context];
            self.histories[key as usize & wide] = key & !HISTORY | self.seen[context] << 4 & HISTORY | (15 - digit);
        }
        // Every other digit only steps to a slot nearby, which is mostly in the same cache line.
        for key in &mut self.keys[..CONTEXTS - 1] {
            *key = if self.position.is_multiple_of(2) { key.wrapping_add(digit + 1) } else { hash(*key, digit << 16) };
        }
        self.value += f64::from(digit) * self.unit;
        self.unit /= 10.0;
        self.position += 1;
        if self.position == self.length {
            let ring = self.values.len();
            self.values[self.index & (ring - 1)] = self.value;
            self.last_of_length[self.length] = self.index;
            self.index += 1;
            let field = (self.length > 4 && !self.cheap).then_some(self.keys[CONTEXTS - 1]);
            self.neighbours.push(field, self.value as u64, 2 * ring);
        }
    }
}
