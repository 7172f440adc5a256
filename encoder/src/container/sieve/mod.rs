//! The sieve: takes long repeats and noise out of a block, on which the walk is slow and gains little or nothing.
//!
//! What is left is coded as an inner block. A block with too little to take out passes through untouched.

mod heaps;
mod plan;
mod repeats;
mod stretches;

use crate::base::varint;
use crate::container::block;
use crate::container::mode::{self, Mode, SIEVE};
use crate::container::noise::{is_noise, surely_shrinks};
use crate::host::{Host, Stage};
use crate::options::{Options, Transform};
use crate::side::noise_model::coder;
use plan::Plan;
use rayon::prelude::*;
use std::borrow::Cow;
use std::ops::Range;

/// A smaller block is quick to code whatever it holds, and the sieve's own fields would weigh on it.
const SMALLEST_BLOCK: usize = 1 << 13;

/// Codes a block as the options ask. Returns the number of its mode, and its body.
pub fn encode<'a>(content: Cow<'a, [u8]>, options: &Options, host: &dyn Host) -> (u8, Cow<'a, [u8]>) {
    let may_sieve = options.transform == Transform::Auto && options.format >= mode::version(SIEVE);
    if may_sieve && content.len() >= SMALLEST_BLOCK {
        host.progress(Stage::Choice, 0, content.len());
        if is_noise(&content) {
            host.progress(Stage::Choice, content.len(), content.len());
            host.plan(&[]);
            return (Mode::Stored as u8, content);
        }
        if let Some(plan) = Plan::of(&content) {
            return follow(plan, content, options, host);
        }
    }
    let body = block::encode(content, options, host);
    (body.mode as u8, body.bytes)
}

fn follow<'a>(plan: Plan, content: Cow<'a, [u8]>, options: &Options, host: &dyn Host) -> (u8, Cow<'a, [u8]>) {
    let (steps, left) = plan.write();
    let noise =
        plan.streams.into_par_iter().map(|stream| coder::encode(&join(&content, &stream.ranges), stream.settings));
    let noise: Vec<_> = noise.collect();
    let mut body = Vec::new();
    varint::write(&mut body, noise.len());
    for stream in [steps].into_iter().chain(noise) {
        varint::write(&mut body, stream.len());
        body.extend(stream);
    }
    let rest = join(&content, &left);
    drop(left);
    // The content goes before the inner block is sorted, unless it may yet have to be stored.
    let saved_at_least = if surely_shrinks(&rest) { rest.len() / 16 } else { 0 };
    let to_store = (body.len() + 1 + rest.len() - saved_at_least >= content.len()).then_some(content);
    let inner = block::encode(rest.into(), options, host);
    body.push(inner.mode as u8);
    body.extend_from_slice(&inner.bytes);
    match to_store {
        Some(content) if body.len() >= content.len() => (Mode::Stored as u8, content),
        _ => (SIEVE, body.into()),
    }
}

/// The bytes in `ranges`, end to end.
fn join(content: &[u8], ranges: &[Range<usize>]) -> Vec<u8> {
    ranges.iter().map(|range| &content[range.clone()]).collect::<Vec<_>>().concat()
}
