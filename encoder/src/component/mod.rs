//! The component coder: word codes if they pay, the BWT, the root frequencies, then the walk.

pub mod bwt;
pub mod count_model;
pub mod profile;
pub mod walk;
pub mod words;

use crate::base::arithmetic::Encoder;
use crate::base::feature::{show_weights, without};
use crate::base::variant::Edition;
use crate::base::varint;
use crate::base::vector::Row;
use crate::host::{Host, Quiet, Stage};
use crate::options::Options;
use crate::recipe::{self, Recipe, Role};
use bwt::{Bwt, count_bytes};
use count_model::{DENSE_FEATURES, Network};
use profile::Profile;
use std::borrow::Cow;
use walk::{Walked, walk};

/// The widest level is stated in units of 2^this entries.
const WIDTH_UNIT_BITS: u32 = 15;

/// Codes `data` as a payload. Owned data is freed as soon as it has been used.
pub fn encode(data: Cow<[u8]>, settings: recipe::Component, host: &dyn Host) -> Vec<u8> {
    let size = data.len();
    if size == 0 { Vec::new() } else { payload(Source::new(data, settings, host), size, settings, host) }
}

/// For the golden vectors: a payload of the second edition that claims `size` bytes, with any `text` as its word codes.
pub fn encode_respelled(text: &[u8], size: usize) -> Vec<u8> {
    let settings = Recipe::new(&Options::default(), size).component(Role::ChainMain(Edition::Second), size);
    payload(
        Source { text: text.into(), profile: Profile::Words, frequencies: count_bytes(text) },
        size,
        settings,
        &Quiet,
    )
}

fn payload(source: Source, size: usize, settings: recipe::Component, host: &dyn Host) -> Vec<u8> {
    let mut payload = Vec::new();
    let (profile, coded_size) = (source.profile, source.text.len());
    let boost = settings.boost(coded_size, (size_of::<Row>() as u64) << Network::hash_bits(coded_size));
    let network = profile.network(coded_size, settings.features, boost, settings.edition);
    let walked = source.code(network, settings.lanes, host);
    let (features, heads) = walked.network.dense.split_at(DENSE_FEATURES);
    show_weights("dense rows", features.as_flattened());
    show_weights("heads", heads.as_flattened());
    show_weights("hashed rows", &walked.network.hashed);
    varint::write(&mut payload, size);
    payload.push(((walked.streams.len() - 1) << 2) as u8 | profile as u8);
    if profile == Profile::Words {
        varint::write(&mut payload, coded_size);
    }
    varint::write(&mut payload, (walked.widest >> WIDTH_UNIT_BITS) * 4 + boost as usize);
    varint::write_streams(&mut payload, &walked.streams);
    payload
}

/// The text that the BWT is taken of.
pub struct Source<'a> {
    pub text: Cow<'a, [u8]>,
    profile: Profile,
    frequencies: [u32; 256],
}

impl<'a> Source<'a> {
    pub fn new(text: Cow<'a, [u8]>, settings: recipe::Component, host: &dyn Host) -> Self {
        host.progress(Stage::Words, 0, text.len());
        let frequencies = count_bytes(&text);
        let profile = if settings.may_be_text { Profile::of_main(&frequencies) } else { Profile::Generic };
        let tries = settings.tries_word_codes && !without("words");
        let respelled = if tries { words::respell(&text, &frequencies, settings.edition) } else { None };
        host.progress(Stage::Words, text.len(), text.len());
        match respelled {
            Some(text) => Self { frequencies: count_bytes(&text), text: text.into(), profile: Profile::Words },
            None => Self { text, profile, frequencies },
        }
    }

    /// Codes the restart rows, the root and the counts.
    pub fn code(self, network: Network, lanes: usize, host: &dyn Host) -> Walked {
        let size = self.text.len();
        host.progress(Stage::Bwt, 0, size);
        let bwt = Bwt::new(&self.text, host);
        drop(self.text);
        host.progress(Stage::Bwt, size, size);
        let mut coder = Encoder::default();
        for &row in &bwt.restarts {
            coder.uniform(size as u32, row - 1);
        }
        self.profile.code_root(&mut coder, &self.frequencies, size as u32);
        walk(bwt, &self.frequencies, coder, network, lanes, host)
    }
}
