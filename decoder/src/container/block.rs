//! A block's body: the payloads that its mode calls for, and the way from them to the content.

use crate::base::varint;
use crate::component::{Component, LARGEST};
use crate::container::chain;
use crate::container::mode::{ECHO, MODEL, NONE, RAW, SORTED, STORED, payload_count};
use crate::error::{Result, require};
use crate::host::{self, Host, Job, Serial};
use crate::side::decomposition;
use crate::side::digit_model::Digits;
use alloc::{borrow::Cow, vec::Vec};

/// Decodes a body, once `admit` has accepted the size of its content and the memory that it needs.
pub fn decode(
    mode: u8,
    body: Cow<[u8]>,
    host: &dyn Host,
    admit: impl FnOnce(usize, u64) -> Result<()>,
) -> Result<Vec<u8>> {
    let coded = body.len() as u64;
    if mode == STORED {
        require(body.len() <= LARGEST)?;
        return admit(body.len(), coded).map(|_| body.into_owned());
    }
    let payloads = varint::streams(&body, payload_count(mode)?)?;
    if mode == ECHO {
        return chain::decode(&payloads, host, |size, memory| admit(size, coded + memory));
    }
    let main = Component::parse(payloads[0])?;
    let size = main.size;

    if mode == NONE || mode == MODEL {
        let digits = payloads.get(1).map(|payload| Digits::parse(payload)).transpose()?;
        require(digits.iter().all(|digits| digits.size <= size))?;
        let digit_memory = digits.as_ref().map_or(0, |digits| size as u64 + digits.memory());
        admit(size, coded + main.memory().max(digit_memory))?;
        host.plan(size, digits.as_ref().map_or(0, |digits| digits.size));
        let mut text = main.decode(host)?;
        if let Some(digits) = digits {
            digits.decode(&mut text, host)?;
        }
        return Ok(text);
    }

    let components = payloads.into_iter().map(Component::parse).collect::<Result<Vec<_>>>()?;
    // No packing takes more than a byte a digit.
    let side_bytes = components[1..].iter().map(|side| side.size as u64).sum::<u64>();
    require(side_bytes <= size as u64)?;
    let join_memory = size as u64 + side_bytes + decomposition::memory(side_bytes.min(size as u64 / 2 + 1));
    admit(size, coded + join_memory.max(components.iter().map(Component::memory).sum()))?;
    let muted = Muted(host);
    // Large side streams wait for the main stream, so that memory peaks little higher than for one of them.
    let runner = if side_bytes > size as u64 / 8 { &Serial } else { host };
    let streams = host::map(runner, components.iter().enumerate(), |(index, component)| {
        component.decode(if index == 0 { host } else { &muted })
    });
    let mut sides = streams.into_iter().collect::<Result<Vec<_>>>()?;
    let mut text = sides.remove(0);
    decomposition::join(&mut text, &sides, mode >= SORTED, mode != RAW && mode != SORTED)?;
    Ok(text)
}

/// Keeps the side streams' progress from mixing with the main stream's.
struct Muted<'a>(&'a dyn Host);

impl Host for Muted<'_> {
    fn run(&self, jobs: Vec<Job>) {
        self.0.run(jobs);
    }

    fn allows_vectors(&self) -> bool {
        self.0.allows_vectors()
    }
}
