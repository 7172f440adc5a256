//! The sieve, undone: a plan puts the content together from an inner block, noise streams and copies.

use super::plan::{Inner, Plan};
use crate::base::varint;
use crate::component::LARGEST;
use crate::error::{Result, require};
use crate::host::{self, Host};
use crate::side::noise_model;
use alloc::{vec, vec::Vec};

const MOST_NOISE_STREAMS: usize = 2047;
/// Covers the lists of streams and jobs.
const MEMORY_PER_SOURCE: u64 = 1 << 10;

pub fn plan<'a>(body: &'a [u8], inner: Inner<'a, '_>) -> Result<Plan<'a>> {
    let mut list = body;
    let count = varint::read(&mut list)?;
    require(count <= MOST_NOISE_STREAMS)?;
    let streams = varint::streams(list, count + 2)?;
    let inner = inner(streams[count + 1])?;

    // Source 0 is the inner block, and the noise streams follow. Their sizes are what the plan takes from them.
    let (mut size, mut sizes) = (0, vec![0; count + 1]);
    each_step(streams[0], |source, length| {
        require(length <= LARGEST - size && source <= count + size)?;
        size += length;
        if source <= count {
            sizes[source] += length;
        }
        Ok(())
    })?;
    require(inner.size == sizes[0])?;
    let joining = 2 * size as u64 + count as u64 * noise_model::MEMORY;
    let memory = sizes.len() as u64 * MEMORY_PER_SOURCE + inner.memory.max(joining);
    Ok(Plan::new(size, memory, move |host| join(&(inner.decode)(host)?, &streams, &sizes, size, host)))
}

/// Puts the content together from the inner block's, `rest`, and the `streams` of the body.
fn join(rest: &[u8], streams: &[&[u8]], sizes: &[usize], size: usize, host: &dyn Host) -> Result<Vec<u8>> {
    let count = sizes.len() - 1;
    let noise = host::map(host, 1..=count, |source| noise_model::decode(streams[source], sizes[source]));
    let mut sources = vec![rest];
    for stream in &noise {
        sources.push(stream.as_ref().map_err(|error| *error)?);
    }

    let mut text = Vec::with_capacity(size);
    each_step(streams[0], |source, length| {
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
