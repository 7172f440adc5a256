//! The cheap score of every recent word, sixteen words at a time. A score of 256 doubles a word's odds.
//!
//! It is the dot product of the word's vector with the place's setting, plus terms that each have a weight in a
//! **manner**: nearness in time, the capital, and signs in common. The word's habits give one manner, and the place's
//! parts another.

use super::features::{SIGNS, Word};
use crate::base::feature::named;
use crate::base::vector::{Row, Vector};
use alloc::{vec, vec::Vec};

/// A term is 1 when it has this value.
const UNIT: i32 = 4096;
/// The first terms fall from 1 to 0 over so many words since a word's last use.
const REACHES: [i32; 4] = [8, 64, 512, 4096];
/// The next two are 1 for a place without a capital, and with one. A word's manner has no more.
const CAPITAL: usize = REACHES.len();
/// This one falls to 0 over `ANCHOR_REACH` words between a word's last use and the anchor.
const ANCHOR: usize = CAPITAL + 2;
const ANCHOR_REACH: i32 = 32;
/// The last are 1 for each sign in common.
const FIRST_SIGN: usize = ANCHOR + 1;

/// What a place asks of the recent words.
#[derive(Clone, Copy, Default)]
pub struct Query {
    pub setting: Row,
    pub manner: Row,
    pub now: u32,
    /// A time just after the use that the last echo repeated. Words that were used together come back together.
    pub anchor: u32,
    pub capital: usize,
    pub signs: [i16; SIGNS],
}

/// Sixteen slots. Each row has one number of each.
#[derive(Clone, Copy, Default)]
struct Shelf {
    vectors: [Row; 16],
    manners: [Row; ANCHOR],
    signs: [Row; SIGNS],
    last: Row,
}

pub struct Shelves(Vec<Shelf>);

#[inline(always)]
fn spread(rows: &mut [Row], slot: usize, numbers: &[i16]) {
    rows.iter_mut().zip(numbers).for_each(|(row, &number)| row.0[slot % 16] = number);
}

#[inline(always)]
fn nearness<V: Vector>(distance: V, reach: i32) -> V {
    V::splat(reach).excess(distance).times(V::splat(UNIT / reach))
}

impl Shelves {
    pub fn new(slots: usize) -> Self {
        Self(vec![Shelf::default(); slots / 16])
    }

    #[inline(always)]
    pub fn set_vector(&mut self, slot: usize, word: &Word) {
        spread(&mut self.0[slot / 16].vectors, slot, &word.vector.0);
    }

    #[inline(always)]
    pub fn set_use(&mut self, slot: usize, word: &Word, manner: [i16; 16]) {
        let shelf = &mut self.0[slot / 16];
        spread(&mut shelf.manners, slot, &manner);
        spread(&mut shelf.signs, slot, &word.signs);
        shelf.last.0[slot % 16] = word.last as i16;
    }

    /// Scores every slot, eight shelves at a time so that their sums stay in registers.
    #[inline(always)]
    pub fn score<V: Vector>(&self, query: &Query, scores: &mut [Row]) {
        let (setting, manner) = (named("vectors", query.setting).0, query.manner.0);
        for (shelves, scores) in self.0.chunks_exact(8).zip(scores.chunks_exact_mut(8)) {
            for (score, shelf) in scores.iter_mut().zip(shelves) {
                let last: V = shelf.last.load();
                let apart = last.minus(V::splat(named("anchor", query.anchor) as i32));
                let mut sum =
                    nearness(apart.max(V::splat(0).minus(apart)), ANCHOR_REACH).scale(V::splat(manner[ANCHOR].into()));
                sum = sum.add(shelf.manners[CAPITAL + query.capital % 2].load::<V>().scale(V::splat(UNIT)));
                for term in 0..CAPITAL {
                    let weight = shelf.manners[term].load::<V>().add(V::splat(manner[term].into()));
                    sum = sum.add(weight.scale(nearness(V::splat(query.now as i32).minus(last), REACHES[term])));
                }
                score.0 = sum.store();
            }
            let mut sums = [V::splat(0); 8];
            for (sum, score) in sums.iter_mut().zip(&*scores) {
                *sum = score.load();
            }
            for (unit, factor) in setting.into_iter().enumerate() {
                for (sum, shelf) in sums.iter_mut().zip(shelves) {
                    *sum = sum.add(shelf.vectors[unit].load::<V>().scale(V::splat(factor.into())));
                }
            }
            for sign in 0..SIGNS {
                let weight = V::splat(i32::from(manner[FIRST_SIGN + sign]) >> 3);
                for (sum, shelf) in sums.iter_mut().zip(shelves) {
                    *sum = sum.add(weight.where_equal(shelf.signs[sign].load(), V::splat(query.signs[sign].into())));
                }
            }
            for (score, sum) in scores.iter_mut().zip(sums) {
                score.0 = sum.store();
            }
        }
    }
}

impl Query {
    /// A word's terms, which say how its score moves with each weight of a manner.
    #[inline(always)]
    pub fn terms(&self, word: &Word) -> [i16; 16] {
        let nearness = |distance: u16, reach: i32| ((reach - i32::from(distance)).max(0) * (UNIT / reach)) as i16;
        let mut terms = [0; 16];
        for term in 0..CAPITAL {
            terms[term] = nearness((self.now - word.last) as u16, REACHES[term]);
        }
        terms[CAPITAL + self.capital % 2] = UNIT as i16;
        terms[ANCHOR] = nearness((word.last.wrapping_sub(self.anchor) as i16).unsigned_abs(), ANCHOR_REACH);
        for sign in 0..SIGNS {
            terms[FIRST_SIGN + sign] = UNIT as i16 * i16::from(word.signs[sign] == self.signs[sign]);
        }
        terms
    }
}
