//! The ledger: where an archive's bytes went, read from its container without decoding it.

use crate::base::varint;
use crate::container::checksum::crc32;
use crate::container::mode::{self, Mode, Payloads};
use crate::container::{FRAME_BYTES, HEADER_BYTES, LAST, MAGIC, header_check};
use crate::error::{Error, Result, require};
use crate::options::{LATEST_FORMAT, MAX_BLOCK_SIZE, Transform};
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
    /// The lowest format that can express it.
    pub version: u8,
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
        let checksum: [u8; 4] = read(4)?.try_into().or(Err(Error::CutShort))?;
        chain = crc32(crc32(chain, &header), &body);
        require(chain == u32::from_le_bytes(checksum))?;
        ledger.add_block(mode_byte & !LAST, &body, header.len() + body.len() + checksum.len())?;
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

    /// Enters a block that took `archive_bytes` of the input. Its header is counted field by field, not as what the
    /// payloads leave, so that a ledger which misses a byte does not add up.
    fn add_block(&mut self, number: u8, body: &[u8], archive_bytes: usize) -> Result<()> {
        let mode = Mode::numbered(number).ok_or(Error::Damaged)?;
        let Parts { rows, header_bytes } = parse_body(mode, body)?;
        let (content_bytes, archive_bytes) = (rows[0].raw_bytes, archive_bytes as u64);
        self.archive_bytes += archive_bytes;
        self.header_bytes += (FRAME_BYTES + header_bytes) as u64;
        let version = mode::version(number);
        self.blocks.push(Block { version, transform: mode.transform(), content_bytes, archive_bytes });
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
        [_, _, _, version, ..] if version > LATEST_FORMAT => Err(Error::NewerFormat),
        [_, _, _, version, mode, a, b, c, d, _, _, _, _, _] => {
            require(version == mode::version(mode & !LAST) && header_check(header) == 0)?;
            Ok((mode, u32::from_le_bytes([a, b, c, d]) as usize))
        }
        _ => Err(Error::CutShort),
    }
}

/// What a body is made of.
#[derive(Default)]
struct Parts {
    /// A row for each payload.
    rows: Vec<Component>,
    /// The bytes that say where the payloads are.
    header_bytes: usize,
}

impl Parts {
    /// Takes a payload and the length before it from the front of `body`.
    fn take_measured<'a>(&mut self, body: &mut &'a [u8]) -> Result<&'a [u8]> {
        let length = read_varint(body)?;
        self.header_bytes += varint::length(length);
        body.split_off(..length).ok_or(Error::Damaged)
    }

    fn add_row(&mut self, name: &str, raw_bytes: usize, payload: &[u8]) {
        let (raw_bytes, compressed_bytes) = (raw_bytes as u64, payload.len() as u64);
        self.rows.push(Component { name: name.into(), raw_bytes, compressed_bytes });
    }
}

fn parse_body(mode: Mode, mut body: &[u8]) -> Result<Parts> {
    let names: Vec<String> = match mode.payloads() {
        Payloads::Main => vec!["main".into()],
        Payloads::MainAndDigits => vec!["main".into(), "digits".into()],
        Payloads::MainAndBuckets => stream_names().collect(),
    };
    let mut parts = Parts::default();
    for (index, name) in names.iter().enumerate() {
        let payload = if index + 1 < names.len() { parts.take_measured(&mut body)? } else { body };
        let uncoded = mode == Mode::Stored || payload.is_empty();
        parts.add_row(name, if uncoded { payload.len() } else { read_varint(&mut &payload[..])? }, payload);
    }
    let main_bytes = parts.rows[0].raw_bytes;
    let side_bytes = parts.rows[1..].iter().map(|row| row.raw_bytes).fold(0, u64::saturating_add);
    require(side_bytes <= main_bytes && main_bytes <= MAX_BLOCK_SIZE)?;
    Ok(parts)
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
