//! The ledger: where an archive's bytes went, read from its container without decoding it.

use crate::container::block::Mode;
use crate::container::checksum::crc32;
use crate::container::{FRAME_BYTES, HEADER_BYTES, LAST, MAGIC, VERSION, header_check};
use crate::error::{Error, Result, require};
use crate::options::{MAX_BLOCK_SIZE, Transform};
use crate::side::decomposition::stream_names;
use std::io::Read;

/// The paper's component table. The header and the components' compressed bytes sum to the archive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ledger {
    /// The size of the archive.
    pub archive_bytes: u64,
    /// The bytes outside every payload: headers, lengths and checksums.
    pub header_bytes: u64,
    /// The blocks, in order.
    pub blocks: Vec<Block>,
    /// The components, each summed over all blocks. The first is `main`.
    pub components: Vec<Component>,
}

/// One block of an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// Where its digits went, or `None` if the block is stored.
    pub transform: Option<Transform>,
    /// The bytes that it decodes to.
    pub content_bytes: u64,
    /// The bytes that it takes in the archive.
    pub archive_bytes: u64,
}

/// One row of a [`Ledger`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// `main`, which counts stored blocks too; `s00` to `s12`; or `digits`, for the transforms `raw` and `model`.
    pub name: String,
    /// The size of the stream before coding.
    pub raw_bytes: u64,
    /// The size of its payload.
    pub compressed_bytes: u64,
}

/// Draws up the ledger of an archive, or of several joined end to end.
///
/// This tests the container and the checksums of the coded bytes. Only decoding tests the content.
///
/// ```
/// use stc_encoder::{Options, Transform, encode, inspect};
///
/// let archive = encode(b"id=2047; y=19; ref305;", &Options::default().transform(Transform::Model))?;
/// let ledger = inspect(&archive[..])?;
/// let rows: Vec<_> = ledger.components.iter().map(|row| (row.name.as_str(), row.raw_bytes)).collect();
/// assert_eq!(rows, [("main", 22), ("digits", 9)]);
/// assert_eq!(ledger.archive_bytes, archive.len() as u64);
/// # Ok::<(), stc_encoder::Error>(())
/// ```
pub fn inspect(mut archive: impl Read) -> Result<Ledger> {
    let mut read = |length: usize| {
        let mut bytes = Vec::new();
        archive.by_ref().take(length as u64).read_to_end(&mut bytes).map(|_| bytes).map_err(Error::Read)
    };
    let mut ledger = Ledger::default();
    let (mut chain, mut ended) = (0, false);
    loop {
        let header = read(HEADER_BYTES)?;
        if header.is_empty() && ended {
            return Ok(ledger);
        }
        let (mode_byte, length) = parse_header(&header, ledger.blocks.is_empty())?;
        let body = read(length)?;
        let checksum = read(4)?.try_into().or(Err(Error::CutShort))?;
        chain = crc32(crc32(chain, &header), &body);
        require(chain == u32::from_le_bytes(checksum))?;
        let mode = [Mode::Stored].into_iter().chain(Mode::CODED).find(|&mode| mode as u8 == mode_byte & !LAST);
        ledger.add_block(mode.ok_or(Error::Damaged)?, &body)?;
        ended = mode_byte & LAST != 0;
        if ended {
            chain = 0;
        }
    }
}

impl Ledger {
    /// The bytes that the archive decodes to.
    pub fn content_bytes(&self) -> u64 {
        self.blocks.iter().map(|block| block.content_bytes).sum()
    }

    fn add_block(&mut self, mode: Mode, body: &[u8]) -> Result<()> {
        let rows = parse_body(mode, body)?;
        let content_bytes = rows[0].raw_bytes;
        let digit_bytes = rows[1..].iter().map(|row| row.raw_bytes).fold(0, u64::saturating_add);
        require(digit_bytes <= content_bytes && content_bytes <= MAX_BLOCK_SIZE)?;
        let archive_bytes = (FRAME_BYTES + body.len()) as u64;
        self.archive_bytes += archive_bytes;
        self.header_bytes += archive_bytes - rows.iter().map(|row| row.compressed_bytes).sum::<u64>();
        self.blocks.push(Block { transform: mode.transform(), content_bytes, archive_bytes });
        for row in rows {
            match self.components.iter_mut().find(|sum| sum.name == row.name) {
                Some(sum) => {
                    sum.raw_bytes += row.raw_bytes;
                    sum.compressed_bytes += row.compressed_bytes;
                }
                None => self.components.push(row),
            }
        }
        Ok(())
    }
}

/// Returns the mode byte and the length of the body.
fn parse_header(header: &[u8], first: bool) -> Result<(u8, usize)> {
    if !MAGIC.starts_with(&header[..header.len().min(MAGIC.len())]) {
        return Err(if first { Error::NotAnArchive } else { Error::Damaged });
    }
    match *header {
        [_, _, _, version, ..] if version > VERSION => Err(Error::NewerFormat),
        [_, _, _, version, mode, a, b, c, d, _, _, _, _, _] => {
            require(version == VERSION && header_check(header) == 0)?;
            Ok((mode, u32::from_le_bytes([a, b, c, d]) as usize))
        }
        _ => Err(Error::CutShort),
    }
}

/// Returns a row for each payload.
fn parse_body(mode: Mode, mut body: &[u8]) -> Result<Vec<Component>> {
    let names: Vec<String> = match mode {
        Mode::Stored | Mode::None => vec!["main".into()],
        Mode::Raw | Mode::Model => vec!["main".into(), "digits".into()],
        Mode::Packed | Mode::Sorted | Mode::Paper => stream_names().collect(),
    };
    let last = names.len() - 1;
    let rows = names.into_iter().enumerate().map(|(index, name)| {
        let length = if index < last { read_varint(&mut body)? } else { body.len() };
        let mut payload = body.split_off(..length).ok_or(Error::Damaged)?;
        let raw = if mode == Mode::Stored || payload.is_empty() { length } else { read_varint(&mut payload)? };
        Ok(Component { name, raw_bytes: raw as u64, compressed_bytes: length as u64 })
    });
    rows.collect()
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
