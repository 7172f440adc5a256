//! Mode 8: a plan, noise streams and an inner block.

use crate::block::{self, LARGEST_CONTENT, SIEVE};
use crate::conventions::{Result, require};
use crate::noise_model;
use crate::varint::{stream_list, take_varint};

pub fn decode(mut body: &[u8], version: &mut u8) -> Result<Vec<u8>> {
    let count = take_varint(&mut body)?;
    require(count <= 2047, "a sieve has at most 2047 noise streams")?;
    let streams = stream_list(body, count as usize + 2)?;
    let (mut plan, inner) = (streams[0], streams[streams.len() - 1]);

    let (mut steps, mut total) = (Vec::new(), 0);
    while !plan.is_empty() {
        let (source, length) = (take_varint(&mut plan)?, take_varint(&mut plan)?);
        require(source <= count + total, "a copy starts within the content")?;
        total = total.saturating_add(length);
        require(total <= LARGEST_CONTENT, "a plan has at most 2047 MiB")?;
        steps.push((source as usize, length as usize));
    }
    let size = |source: usize| steps.iter().filter(|step| step.0 == source).map(|step| step.1).sum();

    let inner = block::inner(SIEVE, inner, version)?;
    require(inner.len() == size(0), "the inner block has the size that the plan takes")?;
    let mut sources = vec![inner.into_iter()];
    for (source, stream) in streams.iter().enumerate().skip(1).take(count as usize) {
        sources.push(noise_model::decode(stream, size(source))?.into_iter());
    }

    let mut content = Vec::new();
    for &(source, length) in &steps {
        for _ in 0..length {
            content.push(match sources.get_mut(source) {
                Some(bytes) => bytes.next().expect("a source has the size that the plan takes"),
                None => content[content.len() - (source - count as usize)],
            });
        }
    }
    Ok(content)
}
