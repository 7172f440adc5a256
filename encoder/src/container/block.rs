//! A block: choose its modes, code it in each, and keep the smallest body.

use crate::container::body::Body;
use crate::container::mode::Mode;
use crate::container::noise::surely_shrinks;
use crate::container::{choice, passes};
use crate::host::Host;
use crate::options::Options;
use std::borrow::Cow;
use std::sync::Arc;

/// Codes a block as the options ask.
pub fn encode<'a>(content: Cow<'a, [u8]>, options: &Options, host: &dyn Host) -> Body<'a> {
    let (modes, longest) = match Mode::asked_by(options.transform) {
        // A header holds the length in 32 bits, which only the largest block could overflow, by doubling in size.
        Some(mode) => (vec![mode], u32::MAX as usize),
        None => (choice::candidates(&content, options.format, host), content.len()),
    };
    let content = Arc::new(content);
    let to_store = (modes.is_empty() || !surely_shrinks(&content)).then(|| Arc::clone(&content));
    let best =
        passes::encode_each(content, &modes, options.tuning, host).into_iter().min_by_key(|body| body.bytes.len());
    match to_store {
        Some(content) if best.as_ref().is_none_or(|body| body.bytes.len() >= longest) => {
            Body::stored(Arc::unwrap_or_clone(content))
        }
        _ => best.expect("a block is stored or has a mode"),
    }
}
