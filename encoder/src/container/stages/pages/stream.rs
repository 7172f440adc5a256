//! Writes the stream that gives each page back its place and its id.

use super::odds::{Counts, LONGEST_STEP, Odds, PREDICTED_BITS, Way};
use super::pool::Pool;
use crate::base::arithmetic::Encoder;

/// `places` tells where each page went, if it is one of the `moved`. `ids` holds those that left their pages.
pub fn write(places: &[Option<u32>], moved: usize, ids: &[Option<u32>]) -> Vec<u8> {
    let (mut encoder, mut odds, mut pool) = (Encoder::default(), Odds::default(), Pool::new(moved as u32));
    let (mut last_way, mut moved_way, mut next_place, mut last_id) = (Way::Stays, Way::Stays, 0, 0);
    for (&place, &id) in places.iter().zip(ids) {
        let way = place.map_or(Way::Stays, |place| if place == next_place { Way::Follows } else { Way::Jumps });
        let [moves, jumps] = &mut odds.ways[last_way as usize][moved_way as usize];
        decide(&mut encoder, moves, way != Way::Stays);
        if let Some(place) = place {
            decide(&mut encoder, jumps, way == Way::Jumps);
            if way == Way::Jumps {
                encoder.uniform(pool.places.len() as u32, pool.ranks[place as usize]);
            }
            pool.take(place);
            (moved_way, next_place) = (way, place + 1);
        }
        write_step(&mut encoder, &mut odds, id.map_or(1, |id| 2 * id.abs_diff(last_id) + u32::from(id < last_id)));
        (last_way, last_id) = (way, id.unwrap_or(last_id));
    }
    encoder.finish()
}

/// Codes a number from 1 up: its length, and then its bits.
fn write_step(encoder: &mut Encoder, odds: &mut Odds, step: u32) {
    let length = step.ilog2() as usize;
    for shorter in 0..LONGEST_STEP.min(length + 1) {
        decide(encoder, &mut odds.steps[shorter][0], shorter < length);
    }
    let rest = length.saturating_sub(PREDICTED_BITS);
    for bit in (rest..length).rev() {
        decide(encoder, &mut odds.steps[length][step as usize >> (bit + 1)], step >> bit & 1 == 1);
    }
    encoder.uniform(1 << rest, step % (1 << rest));
}

fn decide(encoder: &mut Encoder, counts: &mut Counts, yes: bool) {
    encoder.decide(counts.chance(), yes);
    counts.learn(yes);
}
