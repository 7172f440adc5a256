//! The echo model: takes the uses of recent words out of the text, and names each from the text on both sides.

mod buckets;
mod features;
pub mod finder;
mod odds;
mod predictor;
mod proposals;
mod recent;
mod scores;
mod settings;

use crate::base::arithmetic::Encoder;
use crate::base::feature::show_weights;
use crate::base::vector::{Row, Vector, Vectorised};
use features::Piece;
use finder::Echo;
pub use predictor::Predictor;
pub use recent::Plain;
pub use settings::Settings;

impl Settings {
    /// The setting for 128, 256, 512 or 1024 slots, with the buckets doubled up to three times.
    pub fn of(slots: usize, doublings: usize) -> Self {
        Self((slots / 128).ilog2() as usize + 4 * doublings)
    }
}

impl Predictor {
    pub fn show_weights(&self) {
        show_weights("echo vectors", self.former_words.iter().map(|word| word.vector));
        show_weights("echo settings", self.parts.iter().map(|part| part.setting));
        // A manner's last number is a count.
        let weights = |part: &predictor::Part| Row(core::array::from_fn(|at| part.manner.0[at % 15]));
        show_weights("echo manners", self.parts.iter().map(weights));
        show_weights("echo habits", self.habits.as_flattened());
        show_weights("echo proposals", &self.proposals.rows);
    }
}

/// Codes the slots of the echoes in a piece, whose `text` has placeholders for them.
pub struct Echoes<'a> {
    pub predictor: &'a mut Predictor,
    pub coder: &'a mut Encoder,
    pub plain: &'a Plain,
    pub text: &'a [u8],
    pub echoes: &'a [Echo],
}

impl Vectorised for Echoes<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { predictor, coder, plain, text, echoes } = self;
        let (mut piece, mut echoes) = (Piece::new(text, plain), echoes.iter());
        while predictor.predict::<V>(text, &piece).is_some() {
            let (odds, slot) = (&predictor.odds, usize::from(echoes.next().expect("a placeholder is an echo").slot));
            coder.choose(16, |column| odds.columns[column], slot % 16);
            coder.choose(odds.scores.len(), |shelf| odds.shelves[shelf][slot % 16], slot / 16);
            predictor.observe::<V>(&mut piece, slot);
        }
    }
}
