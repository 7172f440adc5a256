//! The modes, and the payloads of a body.

use crate::conventions::{Cause, Result, require};
use crate::decomposition::{self, Mode};
use crate::varint::{stream_list, take_varint};
use crate::worked_example::Trace;
use crate::{chain, component, digit_model};

pub const LARGEST_CONTENT: u64 = 2047 << 20;

pub fn decode(mode: u8, body: &[u8]) -> Result<Vec<u8>> {
    match mode {
        0 => require(body.len() as u64 <= LARGEST_CONTENT, "a block has at most 2047 MiB").map(|()| body.to_vec()),
        1 => stream(payloads(body, 1)?[0]),
        2 => joined(Mode::Raw, &payloads(body, 2)?),
        3 => joined(Mode::Packed, &payloads(body, 14)?),
        4 => joined(Mode::Sorted, &payloads(body, 14)?),
        5 => joined(Mode::Paper, &payloads(body, 14)?),
        6 => {
            let payloads = payloads(body, 2)?;
            digit_model::fill_in(stream(payloads[0])?, payloads[1])
        }
        7 => chain::decode(body),
        _ => Err(Cause::Damaged("the mode is known")),
    }
}

pub fn payloads(body: &[u8], count: usize) -> Result<Vec<&[u8]>> {
    let payloads = stream_list(body, count)?;
    let size = |mut payload: &[u8]| if payload.is_empty() { Ok(0) } else { take_varint(&mut payload) };
    let main = size(payloads[0])?;
    let others: u128 = payloads[1..].iter().map(|payload| size(payload).map(u128::from)).sum::<Result<_>>()?;
    require(main <= LARGEST_CONTENT, "a block has at most 2047 MiB")?;
    require(others <= main.into(), "the other sizes sum to at most the main stream's")?;
    Ok(payloads)
}

fn stream(payload: &[u8]) -> Result<Vec<u8>> {
    if payload.is_empty() { Ok(Vec::new()) } else { component::decode(payload, false, &mut Trace::Off) }
}

fn joined(mode: Mode, payloads: &[&[u8]]) -> Result<Vec<u8>> {
    let streams: Vec<_> = payloads.iter().map(|payload| stream(payload)).collect::<Result<_>>()?;
    decomposition::join(mode, &streams[0], &streams[1..])
}
