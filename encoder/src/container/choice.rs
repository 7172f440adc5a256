//! `auto`: which modes are worth coding a block in.
//!
//! A small block is coded in several modes. For a larger one, a sample is. But a sample misleads about repeats that
//! lie far apart: the BWT finds them all, and the digit model only those that the tables of one lane still hold. So
//! the digits in repeats are counted over the whole block, and if they could overturn the sample's verdict, the block
//! is coded each way. A sample is too short for the echo model to learn from, so `outlook` speaks for that.

use crate::container::mode::Mode;
use crate::container::noise::is_noise;
use crate::container::outlook::{Outlook, outlook};
use crate::container::passes;
use crate::host::{Host, Muted, Stage};
use crate::options::{Effort, Tuning};
use crate::side::decomposition::runs;
use crate::side::digit_model;
use std::collections::HashSet;
use std::sync::Arc;

/// A block of up to this size is coded in every mode,
const TINY_BLOCK: usize = 1 << 16;
/// and one of up to this size in each of the `CONTENDERS`.
const SMALL_BLOCK: usize = 1 << 19;
/// Up to this size, a close call is worth coding the block twice.
const MEDIUM_BLOCK: usize = 1 << 24;
/// The paper's lesser variants are left out: they trail its full decomposition, or lead it by a few bytes.
const CONTENDERS: [Mode; 3] = [Mode::None, Mode::Paper, Mode::Model];

/// A sample is made of pieces of this size, evenly spread.
const PIECE: usize = 1 << 14;
/// A sample has at least so many pieces,
const FEWEST_PIECES: usize = 16;
/// and otherwise is the block's size over this. Its text is coded twice.
const SAMPLE_RATIO: usize = 200;

/// A digit is in a repeat if the string of this length around it occurred before.
const REPEAT: usize = 24;
/// One in so many of those strings is looked for again.
const STRIDE: u64 = 32;
/// Shares are counted out of this.
const ALL: u64 = 1 << 16;

/// The modes to code `content` in. The smallest body wins, unless storing the block is as small.
pub fn candidates(content: &[u8], format: u8, host: &dyn Host) -> Vec<Mode> {
    host.progress(Stage::Choice, 0, content.len());
    let modes = if is_noise(content) { Vec::new() } else { modes_for(content, format, &Muted { host, but: None }) };
    host.progress(Stage::Choice, content.len(), content.len());
    modes
}

fn modes_for(content: &[u8], format: u8, host: &dyn Host) -> Vec<Mode> {
    let outlook = if Mode::Echo.is_in(format) { outlook(content) } else { Outlook::Poor };
    // Echoes gain more than the digit model can lose, unless digits are much of the block.
    if outlook == Outlook::Good && digit_model::count(content) <= content.len() / 16 {
        return vec![Mode::Echo];
    }
    let mut modes = match content.len() {
        _ if runs(content).next().is_none() => vec![Mode::None],
        size if size <= TINY_BLOCK => Mode::CODED.into_iter().filter(|&mode| mode != Mode::Echo).collect(),
        size if size <= SMALL_BLOCK => CONTENDERS.to_vec(),
        _ => by_sample(content, host),
    };
    match outlook {
        Outlook::Poor => {}
        Outlook::Good if modes.contains(&Mode::Model) => modes = vec![Mode::Echo],
        _ => modes.push(Mode::Echo),
    }
    modes
}

fn by_sample(content: &[u8], host: &dyn Host) -> Vec<Mode> {
    let sample = sample(content);
    let quick = Tuning { lanes: Some(1), effort: Some(Effort::Normal), best: false };
    let (bodies, fresh): (Vec<_>, _) =
        rayon::join(|| passes::encode_each(Arc::new(sample.into()), &CONTENDERS, quick, host), || fresh_share(content));
    let [none, paper, model] = [0, 1, 2].map(|index| bodies[index].bytes.len() as u64);
    let digits = bodies[2].digit_bytes as u64;
    // At worst, the model pays for every digit in a repeat as it did the first time. But ordinary text has up to a
    // third of its digits in repeats that the model does find, and a large block is not coded again for those.
    let (doubt, unsuspected) = if content.len() <= MEDIUM_BLOCK { (none / 512, ALL) } else { (0, ALL * 2 / 3) };
    let digits_at_worst = digits.max(digits * unsuspected / fresh);
    let model_at_worst = model - digits + digits_at_worst;
    if digits_at_worst < none / 256 {
        // The sample says too little about the digits to go against what is best for most text.
        return vec![Mode::Model];
    }
    if none + doubt <= paper.min(model) {
        return vec![Mode::None];
    }
    // Side streams find far repeats too, and need no second main stream. They will do unless digits weigh heavily.
    let paper_will_do = paper + doubt < none && digits < none / 8;
    let may_win = [none <= model_at_worst + doubt && !paper_will_do, paper <= model_at_worst, true];
    CONTENDERS.into_iter().zip(may_win).filter_map(|(mode, may_win)| may_win.then_some(mode)).collect()
}

fn sample(content: &[u8]) -> Vec<u8> {
    let pieces = (content.len() / SAMPLE_RATIO / PIECE).max(FEWEST_PIECES);
    let parts = content.chunks_exact(content.len() / pieces).take(pieces);
    parts.flat_map(|part| &part[(part.len() - PIECE) / 2..][..PIECE]).copied().collect()
}

/// The share of the digits that are not in a repeat, from 1 to `ALL`.
///
/// Strings are picked by their content, so every copy of one is.
fn fresh_share(text: &[u8]) -> u64 {
    let mix = |hash: u64, &word| (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let strings = runs(text).flatten().filter_map(|place| text.get(place.checked_sub(REPEAT / 2)?..place + REPEAT / 2));
    let (mut fresh, mut picked) = (HashSet::new(), 0);
    for hash in strings.map(|string| string.as_chunks().0.iter().fold(0, mix)) {
        if hash <= u64::MAX / STRIDE {
            fresh.insert(hash);
            picked += 1;
        }
    }
    ((fresh.len() as u64 + 1) * ALL).div_ceil(picked + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::host::Quiet;

    #[test]
    fn a_sample_takes_a_piece_from_each_part_of_the_block() {
        let block: Vec<u8> = (0..16).flat_map(|part| vec![part; SMALL_BLOCK / 16 + 1]).collect();
        assert_eq!(sample(&block), (0..16).flat_map(|part| vec![part; PIECE]).collect::<Vec<_>>());
    }

    #[test]
    fn the_fresh_share_falls_with_each_copy() {
        let text = Random(1).text(50_000, b"0123456789 abc");
        for copies in 1..5 {
            assert!((fresh_share(&text.repeat(copies)) * copies as u64).abs_diff(ALL) < 1000, "{copies}");
        }
        assert_eq!(fresh_share(b"no digit"), ALL);
    }

    #[test]
    fn random_bytes_are_not_coded_and_text_without_digits_only_once() {
        let all: Vec<u8> = (0..=255).collect();
        assert_eq!(candidates(&Random(2).text(1 << 20, &all), 2, &Quiet), []);
        assert_eq!(candidates(&Random(3).text(1 << 20, b"abc"), 2, &Quiet), [Mode::None]);
    }
}
