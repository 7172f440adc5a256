//! A block's body: the payloads that its mode calls for, and the way from the content to them.

use crate::base::varint;
use crate::component::{self, Role};
use crate::container::choice;
use crate::container::mode::{self, Mode};
use crate::container::noise::surely_shrinks;
use crate::container::side_progress::SideProgress;
use crate::host::{Host, Stage};
use crate::options::{Options, Tuning};
use crate::side::decomposition;
use crate::side::digit_model;
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::Arc;

/// What lies between a block's header and its checksum.
pub struct Body<'a> {
    pub mode: Mode,
    pub bytes: Cow<'a, [u8]>,
    /// How many of the bytes are payloads of digits.
    pub digit_bytes: usize,
}

impl<'a> Body<'a> {
    fn stored(content: Cow<'a, [u8]>) -> Self {
        Self { mode: Mode::Stored, bytes: content, digit_bytes: 0 }
    }

    fn coded(mode: Mode, payloads: &[Vec<u8>]) -> Self {
        let mut bytes = Vec::new();
        varint::write_streams(&mut bytes, payloads);
        Self { mode, bytes: bytes.into(), digit_bytes: payloads[1..].iter().map(Vec::len).sum() }
    }
}

/// A block's content, shared by the jobs that read it. An owned one is freed when the last of them lets go, which takes
/// a byte a byte off the peak of a large block.
pub type Content<'a> = Arc<Cow<'a, [u8]>>;

/// Codes a block as the options ask.
pub fn encode<'a>(content: Cow<'a, [u8]>, options: &Options, host: &dyn Host) -> Body<'a> {
    let (mut modes, longest) = match Mode::asked_by(options.transform) {
        // A header holds the length in 32 bits, which only the largest block could overflow, by doubling in size.
        Some(mode) => (vec![mode], u32::MAX as usize),
        None => (choice::candidates(&content, host), content.len()),
    };
    modes.retain(|&mode| mode::version(mode as u8) <= options.format);
    let content = Arc::new(content);
    let to_store = (modes.is_empty() || !surely_shrinks(&content)).then(|| Arc::clone(&content));
    let best = encode_each(content, &modes, options.tuning, host).min_by_key(|body| body.bytes.len());
    match to_store {
        Some(content) if best.as_ref().is_none_or(|body| body.bytes.len() >= longest) => {
            Body::stored(Arc::unwrap_or_clone(content))
        }
        _ => best.expect("a block is stored or has a mode"),
    }
}

/// Codes a block in each of `modes`, which are in ascending order. All but `None` share a main stream, coded once.
pub fn encode_each<'a>(
    content: Content,
    modes: &[Mode],
    tuning: Tuning,
    host: &dyn Host,
) -> impl Iterator<Item = Body<'a>> {
    host.plan(&modes.iter().filter_map(|mode| mode.transform()).collect::<Vec<_>>());
    let encode_main = |text: Cow<[u8]>| component::encode(text, Role::Main, tuning, host);
    let splitting = modes.strip_prefix(&[Mode::None]).unwrap_or(modes);
    let to_split = (!splitting.is_empty()).then(|| Arc::clone(&content));
    // The two main streams are coded one after the other, so that memory peaks little higher than for one.
    let whole = modes.contains(&Mode::None).then(|| match Arc::try_unwrap(content) {
        Ok(content) => Body::coded(Mode::None, &[encode_main(content)]),
        Err(shared) => Body::coded(Mode::None, &[encode_main(shared[..].into())]),
    });
    let (digits, main): (Vec<_>, _) = to_split.map_or_else(Default::default, |content| {
        // Large side streams wait for the main stream too. The digit model needs little memory at any size.
        let beside = splitting == [Mode::Model]
            || content.iter().filter(|byte| byte.is_ascii_digit()).count() <= content.len() / 8;
        let main_stream = decomposition::main_stream(&content);
        let main = || encode_main(main_stream.into());
        let digits = move || splitting.iter().map(|&mode| encode_digits(&content, mode, tuning, host)).collect();
        if beside {
            // On one thread the digits go first, and let go of the content before the main stream's peak.
            return rayon::join(digits, main);
        }
        let main = main();
        (digits(), main)
    });
    let split = splitting.iter().zip(digits).map(move |(&mode, mut payloads)| {
        payloads.insert(0, main.clone());
        Body::coded(mode, &payloads)
    });
    whole.into_iter().chain(split)
}

/// The payloads that follow the main stream's.
fn encode_digits(content: &[u8], mode: Mode, tuning: Tuning, host: &dyn Host) -> Vec<Vec<u8>> {
    let sides = match mode {
        Mode::Stored | Mode::None => Vec::new(),
        Mode::Raw => vec![decomposition::raw_stream(content)],
        Mode::Packed => decomposition::side_streams(content, false, true),
        Mode::Sorted => decomposition::side_streams(content, true, false),
        Mode::Paper => decomposition::side_streams(content, true, true),
        Mode::Model => {
            return vec![digit_model::encode(
                content,
                tuning.lanes.or(tuning.best.then_some(1)),
                &Muted { host, but: Some(Stage::Digits) },
            )];
        }
    };
    let progress = SideProgress::start(host, &sides);
    sides.into_par_iter().map(|side| component::encode(side.into(), Role::Side, tuning, &progress.stream())).collect()
}

/// Keeps the progress of lesser work from mixing with the main stream's.
pub struct Muted<'a> {
    pub host: &'a dyn Host,
    /// The one stage that is still heard.
    pub but: Option<Stage>,
}

impl Host for Muted<'_> {
    fn progress(&self, stage: Stage, done: usize, total: usize) {
        if self.but == Some(stage) {
            self.host.progress(stage, done, total);
        }
    }

    fn allows_vectors(&self) -> bool {
        self.host.allows_vectors()
    }
}
