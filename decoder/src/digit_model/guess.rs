//! Guesses at the value of a number, from the values of earlier ones.

use alloc::{collections::BTreeMap, vec::Vec};
use core::array::from_fn;

/// How many numbers after a key are guessed from it.
const FOLLOWERS: usize = 6;

/// How far each candidate digit is from a guess, on a scale of 32 steps, in one of 8 classes.
/// `expected` is the guess at the rest of the number, in units of this digit.
#[inline(always)]
pub fn distances(expected: f64, class: u8) -> [u8; 16] {
    let mut states = [0; 16];
    for (digit, state) in states.iter_mut().enumerate() {
        let distance = (digit as f32 + 0.5) - expected as f32;
        // The exponent and two bits of a float are a logarithm in quarters of an octave.
        let size = ((distance.abs() + 0.5).to_bits() >> 21) - 504;
        *state = (size.min(15) * 2 + (distance.to_bits() >> 31)) as u8 + class * 32;
    }
    states
}

/// Guesses the numbers that follow a key (a long number) from those that followed the nearest keys of its field.
///
/// The followers are read as one number in a mixed radix, each radix being one more than the largest value seen in its
/// place. So the six numbers of a timestamp count seconds, and can be interpolated between two revision ids.
#[derive(Default)]
pub struct Neighbours {
    /// The followers of each (field, key). The key `u64::MAX` holds the field's largest followers.
    followers: BTreeMap<(u32, u64), [f32; FOLLOWERS]>,
    /// The last numbers, oldest first, each with its field if it is a key.
    recent: [(Option<u32>, u64); FOLLOWERS + 1],
    /// What a step of each follower still to come is worth, the next one last.
    units: Vec<f64>,
    /// The guess at the followers still to come.
    rest: f64,
    /// How far off the guess may be.
    doubt: f64,
}

impl Neighbours {
    /// The guess at the next number and its doubt, if it follows a key that has a neighbour.
    pub fn guess(&self) -> Option<(f64, f64)> {
        self.units.last().map(|unit| (self.rest / unit, self.doubt / unit))
    }

    /// Takes in a number, with its field if it is a key. All is forgotten when more than `capacity` keys are known.
    pub fn push(&mut self, field: Option<u32>, value: u64, capacity: usize) {
        self.rest -= value as f64 * self.units.pop().unwrap_or(0.0);
        self.recent.copy_within(1.., 0);
        self.recent[FOLLOWERS] = (field, value);
        if let (Some(field), key) = self.recent[0] {
            if self.followers.len() > capacity {
                self.followers.clear();
            }
            let followers = from_fn(|place| self.recent[place + 1].1 as f32);
            self.followers.insert((field, key), followers);
            let largest = self.followers.entry((field, u64::MAX)).or_default();
            *largest = from_fn(|place| largest[place].max(followers[place]));
        }
        let Some(field) = field else { return };
        let below = self.followers.range((field, 0)..=(field, value)).next_back();
        let above = self.followers.range((field, value)..(field, u64::MAX)).next();
        if let Some((below, above)) = below.or(above).zip(above.or(below)) {
            let largest = self.followers[&(field, u64::MAX)];
            let (mut unit, mut low, mut rise) = (1.0, 0.5, 0.0);
            self.units.clear();
            for place in (0..FOLLOWERS).rev() {
                self.units.push(unit);
                low += unit * f64::from(below.1[place]);
                rise += unit * f64::from(above.1[place] - below.1[place]);
                unit *= f64::from(largest[place]) + 1.0;
            }
            let share = (value as f64 - below.0.1 as f64) / (above.0.1 - below.0.1).max(1) as f64;
            self.rest = low + rise * share;
            self.doubt = if below.0 == above.0 && share != 0.0 { unit } else { (rise * share * (1.0 - share)).abs() };
        }
    }
}
