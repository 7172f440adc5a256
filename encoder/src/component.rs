//! The component coder: word codes if they pay, the BWT, the root frequencies, then the walk.

use crate::arithmetic::Encoder;
use crate::bwt::{Bwt, count_bytes};
use crate::count_model::Network;
use crate::host::{Host, Stage};
use crate::profile::Profile;
use crate::walk::{Walked, walk};
use crate::{lab, varint, words};
use std::borrow::Cow;

/// The widest level is stated in units of 2^this entries.
const WIDTH_UNIT_BITS: u32 = 15;

/// Which of a block's streams a component is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Main,
    Side,
}

/// Codes `data` as a payload. Owned data is freed as soon as it has been used.
pub fn encode(data: Cow<[u8]>, role: Role, lanes: Option<usize>, host: &dyn Host) -> Vec<u8> {
    let mut payload = Vec::new();
    let size = data.len();
    if size == 0 {
        return payload;
    }
    let source = Source::new(data, role, host);
    let (profile, coded_size) = (source.profile, source.text.len());
    let walked = source.code(profile.network(coded_size), lanes.unwrap_or(default_lanes(size)), host);
    varint::write(&mut payload, size);
    payload.push(((walked.streams.len() - 1) << 2) as u8 | profile as u8);
    if profile == Profile::Words {
        varint::write(&mut payload, coded_size);
    }
    varint::write(&mut payload, walked.widest >> WIDTH_UNIT_BITS);
    varint::write_streams(&mut payload, &walked.streams);
    payload
}

/// Each lane learns alone, which costs bytes, so lanes come only where the time is long.
fn default_lanes(size: usize) -> usize {
    match size {
        ..16_000_000 => 1,
        16_000_000..64_000_000 => 2,
        64_000_000..256_000_000 => 4,
        _ => 8,
    }
}

/// The text that the BWT is taken of.
pub struct Source<'a> {
    pub text: Cow<'a, [u8]>,
    profile: Profile,
    frequencies: [u32; 256],
}

impl<'a> Source<'a> {
    pub fn new(text: Cow<'a, [u8]>, role: Role, host: &dyn Host) -> Self {
        host.progress(Stage::Words, 0, text.len());
        let frequencies = count_bytes(&text);
        let profile = if role == Role::Main { Profile::of_main(&frequencies) } else { Profile::Generic };
        let respelled =
            if role == Role::Main && !lab::without("words") { words::respell(&text, &frequencies) } else { None };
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
        let bwt = Bwt::new(&self.text);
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
