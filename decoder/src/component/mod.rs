//! A component: the restart rows, the root and the walk or else the run model, the inverse BWT, then word codes if it has them.

pub mod bwt;
pub mod count_model;
pub mod profile;
mod run_model;
pub mod walk;
pub mod words;

use crate::base::arithmetic::Decoder;
use crate::base::variant::{Edition, Features};
use crate::base::varint;
use crate::error::{Result, require};
use crate::host::{Host, Stage};
use alloc::vec::Vec;
use walk::FirstBytes;

/// The widest level is stated in units of 2^this entries.
const WIDTH_UNIT_BITS: u32 = 15;
/// The most bytes in a component, and so in a block: rows are numbered in 31 bits.
pub const LARGEST: usize = 2047 << 20;

/// A payload whose header has been read.
#[derive(Default)]
pub struct Component<'a> {
    pub size: usize,
    /// The size of the text that the BWT was taken of.
    coded_size: usize,
    profile: u8,
    /// Above 0, the count model has its extra features, and more hashed rows.
    boost: u32,
    /// Only the block can say whether the count model is lean, and which rules hold.
    pub is_lean: bool,
    pub edition: Edition,
    /// No level has more entries than this.
    widest: u64,
    streams: Vec<&'a [u8]>,
}

impl<'a> Component<'a> {
    pub fn parse(mut payload: &'a [u8]) -> Result<Self> {
        if payload.is_empty() {
            return Ok(Self::default());
        }
        let size = varint::read(&mut payload)?;
        let layout = varint::take(&mut payload, 1)?[0];
        let profile = layout & 3;
        let coded_size = if profile == profile::WORDS { varint::read(&mut payload)? } else { size };
        let needs = varint::read(&mut payload)?;
        let (units, boost) = (needs / 4, needs as u32 % 4);
        // A level has at most two entries a row.
        require(
            0 < coded_size
                && coded_size <= size
                && size <= LARGEST
                && units <= (coded_size + 1) >> (WIDTH_UNIT_BITS - 1),
        )?;
        let streams = varint::streams(payload, 1 + layout as usize / 4)?;
        Ok(Self {
            size,
            coded_size,
            profile,
            boost,
            widest: (units as u64 + 1) << WIDTH_UNIT_BITS,
            streams,
            ..Self::default()
        })
    }

    fn has_run_model(&self) -> bool {
        self.is_lean && self.boost > 0 && self.edition == Edition::Second
    }

    /// The most bytes that `decode` holds at once, its result included.
    pub fn memory(&self) -> u64 {
        if self.size == 0 {
            return 0;
        }
        let (size, coded_size) = (self.size as u64, self.coded_size as u64);
        let lanes = self.streams.len() as u64;
        let walking = match self.has_run_model() {
            true => 5 * coded_size + lanes * run_model::LANE_MEMORY,
            false => 4 * coded_size + walk::memory(self.coded_size, self.boost, self.widest, lanes),
        };
        // The second term covers the inverse BWT, and also the word codes: their tables are smaller than a lane.
        walking.max(4 * coded_size + size + walk::memory(self.coded_size, 0, 0, 1))
    }

    pub fn decode(&self, host: &dyn Host) -> Result<Vec<u8>> {
        let size = self.coded_size;
        if size == 0 {
            return Ok(Vec::new());
        }
        let mut coders: Vec<_> = self.streams.iter().map(|stream| Decoder::new(stream)).collect();
        let mut restarts: Vec<_> =
            (0..size.div_ceil(bwt::chain_length(size))).map(|_| 1 + coders[0].uniform(size as u32)).collect();
        let primary = restarts.remove(0);
        let (lf, first_bytes) = match self.has_run_model() {
            true => run_model::decode(size, primary, coders, host)?,
            false => self.walk(primary, coders, host)?,
        };
        host.progress(Stage::InverseBwt, 0, size);
        restarts.push(0);
        let text = bwt::invert(lf, &restarts, &first_bytes, host);
        if self.profile != profile::WORDS {
            return Ok(text);
        }
        host.progress(Stage::Words, 0, size);
        words::spell_out(&text, self.size, self.edition)
    }

    /// Decodes the root and the counts, and returns the LF value of each row.
    fn walk(&self, primary: u32, mut coders: Vec<Decoder>, host: &dyn Host) -> Result<(Vec<u32>, FirstBytes)> {
        let frequencies = profile::decode_root(self.profile, &mut coders[0], self.coded_size as u32)?;
        let first_bytes = FirstBytes::new(&frequencies);
        let features = match (self.boost, self.is_lean) {
            (0, true) => Features::Lean,
            (0, false) => Features::Full,
            _ => Features::Extra,
        };
        let network = profile::network(self.profile, self.coded_size, features, self.boost, self.edition);
        Ok((walk::walk(&frequencies, &first_bytes, primary, coders, network, self.widest, host)?, first_bytes))
    }
}
