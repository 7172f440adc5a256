//! The digit model: codes the digits of a block in text order, knowing the text on both sides of each number.

mod contexts;
mod guess;
mod network;
mod predictor;

use crate::base::arithmetic::Encoder;
use crate::base::varint;
use crate::base::vector::{Path, Vector, Vectorised};
use crate::host::{Host, Meter, Stage};
use crate::options::Tuning;
pub use predictor::Predictor;
use rayon::prelude::*;

/// By default a block gets a lane for this much text or this many digits, up to eight. Lanes share nothing that they
/// learn, so each costs bytes.
const BYTES_PER_LANE: usize = 125_000_000;
const DIGITS_PER_LANE: usize = 4_000_000;
/// Progress is reported after about this much of a lane's text.
const STRIDE: usize = 1 << 20;

/// Codes the digits of `text`, in as many lanes as are asked for or suit its size. Without digits the payload is empty.
pub fn encode(text: &[u8], tuning: Tuning, host: &dyn Host) -> Vec<u8> {
    let (meter, digits) = (Meter::start(host, Stage::Digits, text.len()), count(text));
    let mut payload = Vec::new();
    if digits == 0 {
        meter.advance(text.len());
        return payload;
    }
    let lanes = lanes(text.len(), digits, tuning);
    let scale = scale(text.len(), digits, lanes);
    let encode_lane = |text| {
        let (mut predictor, mut coder) = (Predictor::new(scale), Encoder::default());
        Path::new(host).dispatch(Digits { predictor: &mut predictor, coder: &mut coder, text, meter: &meter });
        coder.finish()
    };
    let streams: Vec<_> = text.par_chunks(text.len().div_ceil(lanes)).map(encode_lane).collect();
    varint::write(&mut payload, digits);
    varint::write(&mut payload, (streams.len() - 1) * 16 + scale);
    varint::write_streams(&mut payload, &streams);
    payload
}

fn lanes(length: usize, digits: usize, tuning: Tuning) -> usize {
    let by_size = (length / BYTES_PER_LANE).max(digits / DIGITS_PER_LANE).clamp(1, 8);
    // The cap spares a tiny text many predictors, and makes sure that parts of equal length leave no lane empty.
    tuning.lanes_or(by_size).min(length.isqrt() / 12).max(1)
}

/// The scale of each lane's tables.
pub fn scale(length: usize, digits: usize, lanes: usize) -> usize {
    let budget = (32 << 20) + length / 4;
    let fits = |&scale: &usize| lanes * predictor::memory(scale) <= budget && lanes << scale <= digits / 64;
    (1..16).rev().find(fits).unwrap_or(0)
}

/// The digits in a text.
pub fn count(text: &[u8]) -> usize {
    text.chunks(255).map(|chunk| usize::from(count_digits(chunk))).sum()
}

/// Counts the digits among at most 255 bytes, in a way that the compiler vectorises.
#[inline(always)]
fn count_digits(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |count, byte| count.wrapping_add(u8::from(byte.is_ascii_digit())))
}

/// Codes the digits of a part of the text. No number sees beyond its part.
pub struct Digits<'a> {
    pub predictor: &'a mut Predictor,
    pub coder: &'a mut Encoder,
    pub text: &'a [u8],
    pub meter: &'a Meter<'a>,
}

impl Vectorised for Digits<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { predictor, coder, text, meter } = self;
        let (mut at, mut reported) = (0, 0);
        while at < text.len() {
            let rest = &text[at..];
            if rest.first_chunk::<32>().is_some_and(|bytes| count_digits(bytes) == 0) {
                at += 32;
                continue;
            }
            let Some(gap) = rest.iter().position(u8::is_ascii_digit) else { break };
            let number = predictor.start(text, at + gap);
            at = number.end;
            for byte in text[number].iter().filter(|byte| byte.is_ascii_digit()) {
                let digit = usize::from(byte - b'0');
                let below = predictor.predict();
                coder.choose(10, |digit| below[digit], digit);
                predictor.observe(digit);
            }
            if at - reported > STRIDE {
                meter.advance(at - reported);
                reported = at;
            }
        }
        meter.advance(text.len() - reported);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::host::Quiet;
    use std::sync::Mutex;

    fn asking(lanes: Option<usize>) -> Tuning {
        Tuning { lanes, ..Tuning::default() }
    }

    fn layout(length: usize, digits: usize, asked: Option<usize>) -> (usize, usize) {
        let lanes = lanes(length, digits, asking(asked));
        (lanes, scale(length, digits, lanes))
    }

    #[test]
    fn a_text_without_digits_has_an_empty_payload() {
        assert_eq!(encode(b"", asking(None), &Quiet), []);
        assert_eq!(encode(b"no digits, none.", asking(Some(4)), &Quiet), []);
    }

    #[test]
    fn lanes_follow_the_size_unless_they_are_given() {
        assert_eq!(layout(100_000_000, 3_000_000, None).0, 1);
        assert_eq!(layout(100_000_000, 20_000_000, None).0, 5);
        assert_eq!(layout(1_000_000_000, 1, None).0, 8);
        assert_eq!(layout(1_000_000, 1000, Some(64)).0, 64);
        assert_eq!(layout(100, 100, Some(64)).0, 1);
    }

    #[test]
    fn memory_follows_the_input_whatever_the_lanes() {
        for length in [1, 1000, 300_000, 100_000_000, 2047 << 20] {
            for lanes in 1..=64 {
                let (lanes, scale) = layout(length, length, Some(lanes));
                let bar = if length <= 1000 { 1 << 20 } else { (32 << 20) + length / 4 };
                assert!(lanes * predictor::memory(scale) <= bar, "{length} bytes in {lanes} lanes");
                assert_eq!(length.div_ceil(length.div_ceil(lanes)), lanes, "an empty lane in {length} bytes");
            }
        }
    }

    #[test]
    fn progress_rises_from_nothing_to_the_whole_text() {
        struct Listener(Mutex<Vec<usize>>);
        impl Host for Listener {
            fn progress(&self, stage: Stage, done: usize, total: usize) {
                assert_eq!((stage, total), (Stage::Digits, 3 * STRIDE));
                self.0.lock().unwrap().push(done);
            }
        }
        let text = Random(1).text(3 * STRIDE, &[[b' '; 500].as_slice(), b"7"].concat());
        let listener = Listener(Mutex::default());
        encode(&text, asking(None), &listener);
        let heard = listener.0.into_inner().unwrap();
        assert!(heard.is_sorted() && heard.iter().any(|&done| 0 < done && done < text.len()));
        assert_eq!((heard[0], heard[heard.len() - 1]), (0, text.len()));
    }
}
