//! Switches for measuring what each part of a model is worth.
//!
//! With the cargo feature `lab`, the variable `STC_WITHOUT` names the parts to leave out, with commas between.
//! An archive written that way does not decode. `STC_WEIGHTS` shows how near the count model's weights came to their
//! limit. Without the feature the switches cost nothing.

use crate::component::count_model::Network;

/// Whether the part called `name` is left out. Ask once, not in a hot loop.
pub fn without(name: &str) -> bool {
    cfg!(feature = "lab") && std::env::var("STC_WITHOUT").is_ok_and(|names| names.split(',').any(|part| part == name))
}

/// Prints the largest weight of each kind to standard error, if that is asked for.
pub fn show_weights(network: &Network) {
    if cfg!(feature = "lab") && std::env::var_os("STC_WEIGHTS").is_some() {
        let [dense, heads, hashed] = network.largest_weights();
        eprintln!("largest weights, of {}: dense {dense}, heads {heads}, hashed {hashed}", i16::MAX);
    }
}

#[cfg(feature = "lab")]
pub use training::*;

/// What the trainer of the fixed tables needs.
#[cfg(feature = "lab")]
mod training {
    use crate::component::count_model::Network;
    use crate::component::profile;
    use crate::component::{Role, Source};
    use crate::host::Quiet;

    /// The rows that a table can give weights to. The last 256 are the heads.
    pub const ROWS: usize = Network::DENSE_ROWS;
    /// A table's weights are in units of this.
    pub const WEIGHT_UNIT: i16 = profile::WEIGHT_UNIT;

    /// Codes `text` as a main stream, starting from `weights`. Leaves what was learned in them, and returns the
    /// coded size.
    pub fn adapt(weights: &mut [[i16; 16]], text: &[u8]) -> usize {
        let source = Source::new(text.into(), Role::Main, &Quiet);
        let mut network = Network::new(source.text.len(), 0);
        network.dense.iter_mut().zip(&*weights).for_each(|(row, weights)| row.0 = *weights);
        let walked = source.code(network, 1, &Quiet);
        weights.iter_mut().zip(&*walked.network.dense).for_each(|(weights, row)| *weights = row.0);
        walked.streams[0].len()
    }
}
