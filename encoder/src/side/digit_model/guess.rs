//! Guesses at the value of a number, from the values of earlier ones.

use alloc::{collections::BTreeMap, vec::Vec};
use core::array::from_fn;

/// How many numbers after a key are guessed from it.
const FOLLOWERS: usize = 6;
/// A key is remembered only if its followers end within this many bytes of it.
const CLOSE: usize = 64;
/// No key has this value. It names the entry that holds a role's largest followers.
const LARGEST: u32 = u32::MAX;

/// How far each candidate digit is from a guess, on a scale of 32 steps, in one of 8 classes.
/// `expected` is the guess at the rest of the number, in steps of this digit.
#[inline(always)]
pub fn distances(expected: f64, class: u32) -> [u8; 16] {
    let mut states = [0; 16];
    for (digit, state) in states.iter_mut().enumerate() {
        let distance = (digit as f32 + 0.5) - expected as f32;
        // The exponent and two more bits of a float are a logarithm, in quarters of an octave.
        let size = ((distance.abs() + 0.5).to_bits() >> 21) - 504;
        *state = (class * 32 + size.min(15) * 2 + (distance.to_bits() >> 31)) as u8;
    }
    states
}

/// Guesses the numbers that follow a key (a long number) from those that followed the nearest keys of the same role.
///
/// The followers are read as one number in a mixed radix, each radix being one more than the largest value seen in its
/// place. So the six numbers of a timestamp come to count seconds, and can be interpolated between two revision ids.
#[derive(Default)]
pub struct Neighbours {
    /// The followers of each role and key.
    followers: BTreeMap<(u32, u32), [u32; FOLLOWERS]>,
    /// The last numbers, oldest first: the role if it is a key, the value, and where it ends.
    recent: [(Option<u32>, u32, usize); FOLLOWERS + 1],
    /// What a step of each follower still to come is worth, the next one last.
    units: Vec<f64>,
    /// The guess at the followers still to come.
    rest: f64,
    /// How far off the guess may be.
    doubt: f64,
}

impl Neighbours {
    /// The guess at the next number and its doubt, if it follows a key that has a neighbour.
    #[inline(always)]
    pub fn guess(&self) -> Option<(f64, f64)> {
        self.units.last().map(|unit| (self.rest / unit, self.doubt / unit))
    }

    /// Takes in a number, with its role if it is a key. All keys are forgotten when there are more than `capacity`.
    pub fn push(&mut self, role: Option<u32>, value: u64, end: usize, capacity: usize) {
        let value = (value % u64::from(LARGEST)) as u32;
        self.rest -= f64::from(value) * self.units.pop().unwrap_or(0.0);
        self.recent.copy_within(1.., 0);
        self.recent[FOLLOWERS] = (role, value, end);
        let (key_role, key, key_end) = self.recent[0];
        if let Some(role) = key_role.filter(|_| end.wrapping_sub(key_end) <= CLOSE) {
            if self.followers.len() > capacity {
                self.followers.clear();
            }
            let followers = from_fn(|place| self.recent[place + 1].1);
            self.followers.insert((role, key), followers);
            let largest = self.followers.entry((role, LARGEST)).or_default();
            *largest = from_fn(|place| largest[place].max(followers[place]));
        }
        let Some(role) = role else { return };
        let below = self.followers.range((role, 0)..=(role, value)).next_back();
        let above = self.followers.range((role, value)..(role, LARGEST)).next();
        if let Some(((&(_, low_key), low), (&(_, high_key), high))) = below.or(above).zip(above.or(below)) {
            let largest = self.followers[&(role, LARGEST)];
            let (mut unit, mut base, mut rise) = (1.0, 0.0, 0.0);
            self.units.clear();
            for place in (0..FOLLOWERS).rev() {
                self.units.push(unit);
                base += unit * f64::from(low[place]);
                rise += unit * (f64::from(high[place]) - f64::from(low[place]));
                unit *= f64::from(largest[place]) + 1.0;
            }
            let share = (f64::from(value) - f64::from(low_key)) / f64::from((high_key - low_key).max(1));
            self.rest = base + rise * share + 0.5;
            self.doubt = if below.and(above).is_some() { (rise * share * (1.0 - share)).abs() } else { unit };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes in a key and six followers, the last two being minutes and seconds.
    fn record(neighbours: &mut Neighbours, key: u64, [minutes, seconds]: [u64; 2], capacity: usize) {
        neighbours.push(Some(1), key, 0, capacity);
        for follower in [0, 0, 0, 0, minutes, seconds] {
            neighbours.push(None, follower, 0, capacity);
        }
    }

    #[test]
    fn followers_are_interpolated_in_the_radix_that_they_show() {
        let mut neighbours = Neighbours::default();
        for (key, time) in [(10_000, [0, 59]), (20_000, [7, 50]), (20_400, [8, 30])] {
            record(&mut neighbours, key, time, 100);
        }
        neighbours.push(Some(1), 20_300, 0, 100);
        for follower in [0, 0, 0, 0, 8, 20] {
            assert_eq!(neighbours.guess().map(|(guess, _)| guess as u64), Some(follower));
            neighbours.push(None, follower, 0, 100);
        }
        assert_eq!(neighbours.guess(), None);
    }

    #[test]
    fn keys_stay_within_the_capacity() {
        let mut neighbours = Neighbours::default();
        for key in 10_000..10_500 {
            record(&mut neighbours, key, [0, 0], 20);
            assert!(neighbours.followers.len() <= 22);
        }
    }

    #[test]
    fn distances_keep_their_side_and_stay_in_their_class() {
        assert_eq!(distances(3.5, 0)[..7], [23, 19, 13, 0, 12, 18, 22]);
        assert_eq!(distances(f64::MAX, 7), [255; 16]);
        assert_eq!(distances(f64::MIN, 1), [62; 16]);
    }
}
