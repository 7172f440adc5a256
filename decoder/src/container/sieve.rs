//! The sieve, undone: a plan puts the content together from an inner block, noise streams and copies.

use crate::base::varint;
use crate::component::LARGEST;
use crate::container::block;
use crate::error::{Result, require};
use crate::host::{self, Host};
use crate::side::noise_model;
use alloc::{vec, vec::Vec};

const MOST_NOISE_STREAMS: usize = 2047;
/// Covers the lists of streams and jobs.
const MEMORY_PER_SOURCE: u64 = 1 << 10;

/// Decodes a body, once `admit` has accepted the size of its content and the memory that it needs.
pub fn decode(body: &[u8], host: &dyn Host, admit: impl FnOnce(usize, u64) -> Result<()>) -> Result<Vec<u8>> {
    let mut list = body;
    let count = varint::read(&mut list)?;
    require(count <= MOST_NOISE_STREAMS)?;
    let streams = varint::streams(list, count + 2)?;
    let (plan, mut inner) = (streams[0], streams[count + 1]);
    let mode = varint::take(&mut inner, 1)?[0];

    // Source 0 is the inner block, and the noise streams follow. Their sizes are what the plan takes from them.
    let (mut size, mut sizes) = (0, vec![0; count + 1]);
    each_step(plan, |source, length| {
        require(length <= LARGEST - size && source <= count + size)?;
        size += length;
        if source <= count {
            sizes[source] += length;
        }
        Ok(())
    })?;
    let rest = block::decode(mode, inner.into(), host, |inner_size, inner_memory| {
        require(inner_size == sizes[0])?;
        let joining = inner.len() as u64 + 2 * size as u64 + count as u64 * noise_model::MEMORY;
        admit(
            size,
            (body.len() - inner.len()) as u64 + sizes.len() as u64 * MEMORY_PER_SOURCE + inner_memory.max(joining),
        )
    })?;
    let noise = host::map(host, 1..=count, |source| noise_model::decode(streams[source], sizes[source]));
    let mut sources = vec![&rest[..]];
    for stream in &noise {
        sources.push(stream.as_ref().map_err(|error| *error)?);
    }

    let mut text = Vec::with_capacity(size);
    each_step(plan, |source, length| {
        if source <= count {
            text.extend_from_slice(varint::take(&mut sources[source], length)?);
        } else {
            // A copy may overlap itself. Each round then doubles what there is to copy from.
            let (start, end) = (text.len() + count - source, text.len() + length);
            while text.len() < end {
                text.extend_from_within(start..text.len().min(start + end - text.len()));
            }
        }
        Ok(())
    })?;
    Ok(text)
}

/// Tells `visit` the source and the length of each step of a plan.
fn each_step(mut plan: &[u8], mut visit: impl FnMut(usize, usize) -> Result<()>) -> Result<()> {
    while !plan.is_empty() {
        visit(varint::read(&mut plan)?, varint::read(&mut plan)?)?;
    }
    Ok(())
}
