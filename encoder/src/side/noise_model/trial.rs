//! Prices a sample under many settings in one pass, which works because the counts do not depend on the weight.
//!
//! Only addition, multiplication and division touch the floating-point numbers, so every machine gets the same prices.

use super::coder::{LIMIT_UNIT, Settings};
use super::contexts::MOST_ORDERS;
use super::counts::each_bit;

const WEIGHTS: usize = 4;
/// No decision is priced as less likely than this, so that eight in a row stay within the range of `f32`.
const LEAST_CHANCE: f32 = 1.0 / 32768.0;

/// A limit, and the weights worth trying with it.
pub struct Family {
    limit: u16,
    weights: [u16; WEIGHTS],
}

/// For bytes whose odds keep changing, as in the output of a weak compressor.
pub const DRIFTING: Family = Family { limit: LIMIT_UNIT, weights: [5, 9, 16, 32] };
/// For bytes whose odds stay the same.
pub const STEADY: Family = Family { limit: 256 * LIMIT_UNIT, weights: [1, 16, 64, 256] };

/// The bits that `sample` takes with each of a family's settings.
pub fn prices(sample: &[u8], family: &Family) -> Vec<(u64, Settings)> {
    let weights = family.weights.map(f32::from);
    // The chance of all the decisions so far is `products` over 2^`bits`.
    let (mut products, mut bits) = ([[1f32; WEIGHTS]; MOST_ORDERS], [[0u32; WEIGHTS]; MOST_ORDERS]);
    let mut decisions = 0u32;
    each_bit(sample, MOST_ORDERS, family.limit, |seen, bit| {
        let mut chances = [0.5; WEIGHTS];
        for (products, counts) in products.iter_mut().zip(seen) {
            let (same, all) = (f32::from(counts[usize::from(bit)]), f32::from(counts[0] + counts[1]));
            for index in 0..WEIGHTS {
                chances[index] = (chances[index] * weights[index] + same) / (weights[index] + all);
                products[index] *= chances[index] + LEAST_CHANCE;
            }
        }
        decisions += 1;
        if decisions.is_multiple_of(8) {
            for (product, bits) in products.as_flattened_mut().iter_mut().zip(bits.as_flattened_mut()) {
                *bits = bits.wrapping_add(127).wrapping_sub(product.to_bits() >> 23);
                *product = f32::from_bits(product.to_bits() & 0x7f_ffff | 127 << 23);
            }
        }
    });
    let by_orders = (1..).zip(bits).flat_map(|(orders, bits)| {
        let settings = family.weights.map(|weight| Settings { orders, weight, limit: family.limit });
        bits.into_iter().map(u64::from).zip(settings)
    });
    by_orders.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::side::noise_model::coder::encode;

    #[test]
    fn each_price_is_what_the_coder_takes() {
        let sample = Random(1).text(5000, b"aaaabbc\n\xff");
        for (bits, settings) in [DRIFTING, STEADY].iter().flat_map(|family| prices(&sample, family)) {
            assert!((bits / 8).abs_diff(encode(&sample, settings).len() as u64) < 8, "{settings:?}");
        }
    }
}
