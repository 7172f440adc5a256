//! The link model: puts the brackets of wiki links back, from the words on both sides.

mod features;
mod histories;
mod predictor;

use crate::base::arithmetic::Decoder;
use crate::base::vector::Vector;
use crate::error::Result;
use crate::side::model::{Brief, SideModel};
use crate::side::tokens::tokens;
use alloc::vec::Vec;
use features::{CLOSES, OPENS};
use predictor::{Predictor, table_lengths};

pub struct LinkModel(Predictor);

impl SideModel for LinkModel {
    fn memory(brief: Brief) -> Result<u64> {
        let (rows, histories) = table_lengths(brief.lane_bytes);
        Ok(((1 << 19) + 32 * rows + 2 * histories) as u64)
    }

    fn start(brief: Brief) -> Result<Self> {
        Ok(Self(Predictor::new(brief.lane_bytes, brief.setting)))
    }

    /// Counts pairs of brackets.
    #[inline(always)]
    fn restore<V: Vector>(&mut self, coder: &mut Decoder, out: &mut Vec<u8>) -> usize {
        let text = core::mem::replace(out, Vec::with_capacity(2 * out.len()));
        let (tokens, mut copied) = (tokens(&text), 0);
        for (at, marks) in self.0.code::<V>(&text, &tokens, |_, _, chance| coder.decide(chance)) {
            for (mark, place, brackets) in [(CLOSES, tokens[at - 1].end, b"]]"), (OPENS, tokens[at].start, b"[[")] {
                if marks & mark > 0 {
                    out.extend_from_slice(&text[copied..place as usize]);
                    out.extend_from_slice(brackets);
                    copied = place as usize;
                }
            }
        }
        out.extend_from_slice(&text[copied..]);
        (out.len() - text.len()) / 2
    }
}
