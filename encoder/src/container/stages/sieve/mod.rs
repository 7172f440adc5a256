//! The sieve: takes long repeats and noise out of a block, on which the walk is slow and gains little or nothing.
//!
//! What is left is coded as an inner block. A block with too little to take out passes through untouched.

mod heaps;
mod plan;
mod repeats;
mod stretches;
mod versions;

use super::parts::{InnerParts, Parts, Row, Wrapped, read_streams, read_varint};
use crate::base::varint;
use crate::error::{Error, Result, require};
use crate::host::{Host, Muted};
use crate::options::MAX_BLOCK_SIZE;
use crate::recipe::Recipe;
use crate::side::noise_model::coder;
use plan::{Plan, join};
use rayon::prelude::*;

/// The most noise streams that the format allows.
const MOST_NOISE_STREAMS: usize = 2047;

pub fn wrap(content: &[u8], recipe: &Recipe, host: &dyn Host) -> Option<Wrapped> {
    let plan = recipe.sieves.then(|| Plan::of(content, &Muted { host, but: None }))??;
    let (steps, left) = plan.write();
    let noise =
        plan.streams.into_par_iter().map(|stream| coder::encode(&join(content, &stream.ranges), stream.settings));
    let noise: Vec<_> = noise.collect();
    let mut front = Vec::new();
    varint::write(&mut front, noise.len());
    for stream in [steps].into_iter().chain(noise) {
        varint::write(&mut front, stream.len());
        front.extend(stream);
    }
    Some(Wrapped { front, inner: join(content, &left) })
}

pub fn parts(mut body: &[u8], inner: InnerParts) -> Result<Parts> {
    let count = read_varint(&mut body)?;
    require(count <= MOST_NOISE_STREAMS)?;
    let (streams, length_bytes) = read_streams(body, count + 2)?;
    let mut parts = inner(streams[count + 1])?;

    let (mut plan, mut size, mut copied, mut sizes) = (streams[0], 0, 0, vec![0; count + 1]);
    while !plan.is_empty() {
        let (source, length) = (read_varint(&mut plan)?, read_varint(&mut plan)?);
        require(length <= MAX_BLOCK_SIZE as usize - size && source <= count + size)?;
        size += length;
        *sizes.get_mut(source).unwrap_or(&mut copied) += length;
    }
    require(sizes[0] as u64 == parts.content_bytes)?;
    parts.rows.push(Row::new("copies", copied, streams[0]));
    for (stream, &size) in streams.iter().zip(&sizes).skip(1) {
        let orders = *stream.first().ok_or(Error::Damaged)?;
        parts.rows.push(Row::new(if orders == 0 { "noise" } else { "skewed" }, size, stream));
    }
    parts.header_bytes += varint::length(count) + length_bytes;
    Ok(Parts { sieved: true, content_bytes: size as u64, ..parts })
}
