//! Codes a block in several modes, with one pass through the component coder for each main stream that they need.

use crate::component::{self, Role};
use crate::container::body::{Body, Content};
use crate::container::chain;
use crate::container::mode::Mode;
use crate::container::side_progress::SideProgress;
use crate::host::{Host, Meter, Muted, Stage};
use crate::options::Tuning;
use crate::side::{decomposition, digit_model};
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::Arc;

/// The bodies of a block in each of `modes`, which are in ascending order.
///
/// The passes follow one another, so that memory peaks little higher than for one.
pub fn encode_each<'a>(content: Content, modes: &[Mode], tuning: Tuning, host: &dyn Host) -> Vec<Body<'a>> {
    host.plan(&modes.iter().filter_map(|mode| mode.transform()).collect::<Vec<_>>());
    let splitting: Vec<_> = modes.iter().copied().filter(|mode| !matches!(mode, Mode::None | Mode::Echo)).collect();
    let wanted = [modes.contains(&Mode::None), !splitting.is_empty(), modes.contains(&Mode::Echo)];
    let [to_keep_whole, to_split, to_echo] = wanted.map(|wanted| wanted.then(|| Arc::clone(&content)));
    drop(content);

    let mut bodies = Vec::new();
    bodies.extend(to_keep_whole.map(|content| encode_whole(content, tuning, host)));
    bodies.extend(to_split.into_iter().flat_map(|content| encode_split(content, &splitting, tuning, host)));
    bodies.extend(to_echo.map(|content| chain::encode(content, tuning, host)));
    bodies
}

/// The content is the main stream.
fn encode_whole<'a>(content: Content, tuning: Tuning, host: &dyn Host) -> Body<'a> {
    let encode = |text: Cow<[u8]>| component::encode(text, Role::Main, tuning, host);
    let main = Arc::try_unwrap(content).map_or_else(|shared| encode(shared[..].into()), encode);
    Body::coded(Mode::None, &[main], &[])
}

/// The `modes` share a main stream with placeholders, and each has its own way with the digits.
fn encode_split<'a>(content: Content, modes: &[Mode], tuning: Tuning, host: &dyn Host) -> Vec<Body<'a>> {
    // Large side streams wait for the main stream. The digit model needs little memory at any size.
    let beside = modes == [Mode::Model] || digit_model::count(&content) <= content.len() / 8;
    let main_stream = decomposition::main_stream(&content);
    let main = || [component::encode(main_stream.into(), Role::Main, tuning, host)];
    let digits = move || modes.iter().map(|&mode| encode_digits(&content, mode, tuning, host)).collect::<Vec<_>>();
    let (digits, main) = if beside {
        // On one thread the digits go first, and let go of the content before the main stream's peak.
        rayon::join(digits, main)
    } else {
        let main = main();
        (digits(), main)
    };
    modes.iter().zip(digits).map(|(&mode, digits)| Body::coded(mode, &main, &digits)).collect()
}

/// The payloads that follow the main stream's.
fn encode_digits(content: &[u8], mode: Mode, tuning: Tuning, host: &dyn Host) -> Vec<Vec<u8>> {
    let sides = match mode {
        Mode::Raw => vec![decomposition::raw_stream(content)],
        Mode::Packed => decomposition::side_streams(content, false, true),
        Mode::Sorted => decomposition::side_streams(content, true, false),
        Mode::Paper => decomposition::side_streams(content, true, true),
        _ => return vec![digit_model::encode(content, tuning, &Muted { host, but: Some(Stage::Digits) })],
    };
    let meter = Meter::start(host, Stage::Digits, sides.iter().map(Vec::len).sum());
    sides
        .into_par_iter()
        .map(|side| component::encode(side.into(), Role::Side, tuning, &SideProgress::new(host, &meter)))
        .collect()
}
