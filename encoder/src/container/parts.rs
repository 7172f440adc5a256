//! Takes a block's body apart for the ledger, without decoding it.

use crate::base::varint;
use crate::container::mode::{Mode, Payloads};
use crate::error::{Error, Result, require};
use crate::options::MAX_BLOCK_SIZE;
use crate::side::decomposition::stream_names;

/// The most noise streams that the format allows a sieve.
const MOST_NOISE_STREAMS: usize = 2047;

/// What a body is made of.
pub struct Parts {
    /// For a sieve, the mode of its inner block.
    pub mode: Mode,
    /// A row for each payload. The first is `main`.
    pub rows: Vec<Row>,
    /// The bytes that say where the payloads are.
    pub header_bytes: usize,
    pub content_bytes: u64,
}

/// One payload.
pub struct Row {
    pub name: String,
    pub raw_bytes: u64,
    pub compressed_bytes: u64,
}

impl Row {
    fn new(name: &str, raw_bytes: usize, payload: &[u8]) -> Self {
        Self { name: name.into(), raw_bytes: raw_bytes as u64, compressed_bytes: payload.len() as u64 }
    }
}

impl Parts {
    /// Reads a body in the mode with this number, which is not the sieve.
    pub fn of_block(number: u8, body: &[u8]) -> Result<Self> {
        let mode = Mode::numbered(number).ok_or(Error::Damaged)?;
        let names: Vec<String> = match mode.payloads() {
            Payloads::Main => vec!["main".into()],
            Payloads::MainAndDigits => vec!["main".into(), "digits".into()],
            Payloads::MainAndBuckets => stream_names().collect(),
            Payloads::Chain => ["main", "links", "echoes", "digits"].map(String::from).into(),
        };
        let has_layout = mode.payloads() == Payloads::Chain;
        let (mut payloads, mut header_bytes) = read_streams(body, names.len() + usize::from(has_layout))?;
        let layout = has_layout.then(|| payloads.remove(0));
        header_bytes += layout.map_or(0, <[u8]>::len);
        let rows = names.iter().zip(payloads).map(|(name, payload)| {
            let is_uncoded = mode == Mode::Stored || payload.is_empty();
            Ok(Row::new(name, if is_uncoded { payload.len() } else { read_varint(&mut &payload[..])? }, payload))
        });
        let rows = rows.collect::<Result<Vec<_>>>()?;
        let content_bytes = match layout {
            Some(mut layout) => read_varint(&mut layout)? as u64,
            None => rows[0].raw_bytes,
        };
        // An echo may be a number, so in a chain the same bytes can count twice.
        let join = if has_layout { u64::max } else { u64::saturating_add };
        let side_bytes = rows[1..].iter().map(|row| row.raw_bytes).fold(0, join);
        require(side_bytes.max(rows[0].raw_bytes) <= content_bytes && content_bytes <= MAX_BLOCK_SIZE)?;
        Ok(Self { mode, rows, header_bytes, content_bytes })
    }

    /// Reads the body of a sieve.
    pub fn of_sieve(mut body: &[u8]) -> Result<Self> {
        let count = read_varint(&mut body)?;
        require(count <= MOST_NOISE_STREAMS)?;
        let (streams, length_bytes) = read_streams(body, count + 2)?;
        let (inner_mode, inner_body) = streams[count + 1].split_first().ok_or(Error::Damaged)?;
        let mut parts = Self::of_block(*inner_mode, inner_body)?;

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
        parts.header_bytes += varint::length(count) + length_bytes + size_of_val(inner_mode);
        parts.content_bytes = size as u64;
        Ok(parts)
    }
}

/// Cuts all of `bytes` into `count` streams. Also returns the bytes that their lengths take.
fn read_streams(mut bytes: &[u8], count: usize) -> Result<(Vec<&[u8]>, usize)> {
    let (mut streams, mut length_bytes) = (Vec::new(), 0);
    for _ in 1..count {
        let length = read_varint(&mut bytes)?;
        length_bytes += varint::length(length);
        streams.push(bytes.split_off(..length).ok_or(Error::Damaged)?);
    }
    streams.push(bytes);
    Ok((streams, length_bytes))
}

/// Takes a varint in its shortest spelling from the front of `bytes`.
fn read_varint(bytes: &mut &[u8]) -> Result<usize> {
    let length = 1 + bytes.iter().take(10).position(|&byte| byte < 128).ok_or(Error::Damaged)?;
    let (spelling, rest) = bytes.split_at(length);
    *bytes = rest;
    require(length == 1 || spelling[length - 1] != 0)?;
    let value = spelling.iter().rfold(0, |value, &byte| value << 7 | u128::from(byte & 127));
    value.try_into().or(Err(Error::Damaged))
}
