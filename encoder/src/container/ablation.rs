//! The paper's same-coder ablation: the size of one input under every transform.

use crate::container::mode::Mode;
use crate::container::passes;
use crate::container::{self, FRAME_BYTES};
use crate::error::Result;
use crate::host::Host;
use crate::options::{Options, Transform};
use std::io::Read;
use std::sync::Arc;

/// One row of the ablation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// Where the digits go.
    pub transform: Transform,
    /// The size of the archive that [`encode`](crate::encode) gives with this transform.
    pub archive_bytes: u64,
}

/// Measures `input` under the paper's five variants, from no split to the full decomposition, under the model,
/// and, unless the format is 1, with echoes.
///
/// Every option but the transform applies. The main stream is coded once for all the variants that share it.
///
/// ```
/// use stc_encoder::{Options, Quiet, ablate, encode};
///
/// let text = b"id=2047; y=19; ref305;";
/// for variant in ablate(&text[..], &Options::default(), &Quiet)? {
///     let archive = encode(text, &Options::default().transform(variant.transform))?;
///     assert_eq!(variant.archive_bytes, archive.len() as u64);
/// }
/// # Ok::<(), stc_encoder::Error>(())
/// ```
pub fn ablate(input: impl Read, options: &Options, host: &dyn Host) -> Result<Vec<Variant>> {
    let modes: Vec<_> = Mode::CODED.into_iter().filter(|mode| mode.is_in(options.format)).collect();
    let transforms = modes.iter().filter_map(|mode| mode.transform());
    let mut variants: Vec<_> = transforms.map(|transform| Variant { transform, archive_bytes: 0 }).collect();
    container::for_each_block(input, options.block_size, |content, _| {
        options.in_pool(content.len(), || {
            let bodies = passes::encode_each(Arc::new(content.into()), &modes, options.tuning, host);
            for (variant, body) in variants.iter_mut().zip(bodies) {
                variant.archive_bytes += (FRAME_BYTES + body.bytes.len()) as u64;
            }
        })
    })?;
    Ok(variants)
}
