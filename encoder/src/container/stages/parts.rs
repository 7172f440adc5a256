//! Takes a block's body apart for the ledger, without decoding it.

use super::mode::{Coding, Digits, Mode};
use crate::base::varint;
use crate::error::{Error, Result, require};
use crate::options::{MAX_BLOCK_SIZE, Transform};
use crate::side::decomposition::stream_names;

/// What a wrapper makes of a block.
pub struct Wrapped {
    /// The format that it needs, if that is later than the wrapper's own, and otherwise 0.
    pub version: u8,
    /// The body, up to the inner block's mode.
    pub front: Vec<u8>,
    /// The inner block's content.
    pub inner: Vec<u8>,
}

/// Takes apart a wrapper's inner block: its mode, and then its body.
pub type InnerParts<'a> = &'a dyn Fn(&[u8]) -> Result<Parts>;

/// What a body is made of.
pub struct Parts {
    /// That of the innermost block.
    pub transform: Option<Transform>,
    /// The highest of its parts'.
    pub version: u8,
    pub sieved: bool,
    pub utf16: bool,
    pub moved_pages: u64,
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
    pub fn new(name: &str, raw_bytes: usize, payload: &[u8]) -> Self {
        Self { name: name.into(), raw_bytes: raw_bytes as u64, compressed_bytes: payload.len() as u64 }
    }
}

impl Parts {
    pub fn of(mode: Mode, body: &[u8]) -> Result<Self> {
        let line = mode.line();
        let sides: Vec<String> = match line.coding {
            Coding::Stored | Coding::Whole => Vec::new(),
            Coding::Split(Digits::Raw | Digits::Model) => vec!["digits".into()],
            Coding::Split(Digits::Buckets { .. }) => stream_names().skip(1).collect(),
            Coding::Chain(stages, _) => stages.iter().rev().map(|stage| stage.name.into()).collect(),
        };
        let (names, has_layout) = ([vec!["main".into()], sides].concat(), mode.is_chain());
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
        Ok(Self {
            transform: line.transform,
            version: line.version,
            sieved: false,
            utf16: false,
            moved_pages: 0,
            rows,
            header_bytes,
            content_bytes,
        })
    }
}

/// Cuts all of `bytes` into `count` streams. Also returns the bytes that their lengths take.
pub fn read_streams(mut bytes: &[u8], count: usize) -> Result<(Vec<&[u8]>, usize)> {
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
pub fn read_varint(bytes: &mut &[u8]) -> Result<usize> {
    let length = 1 + bytes.iter().take(10).position(|&byte| byte < 128).ok_or(Error::Damaged)?;
    let (spelling, rest) = bytes.split_at(length);
    *bytes = rest;
    require(length == 1 || spelling[length - 1] != 0)?;
    let value = spelling.iter().rfold(0, |value, &byte| value << 7 | u128::from(byte & 127));
    value.try_into().or(Err(Error::Damaged))
}
