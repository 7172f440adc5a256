//! The inverse Burrows-Wheeler transform. Each step waits on memory, so many chains are followed at once.

use crate::base::vector::prefetch;
use crate::component::walk::FirstBytes;
use crate::host::{self, Host};
use alloc::{vec, vec::Vec};

/// A chain gives at least 2^this bytes...
const SHORTEST_CHAIN_BITS: u32 = 17;
/// ...and there are at most 2^this chains.
const MOST_CHAINS_BITS: u32 = 8;
const CHAINS_PER_JOB: usize = 24;
/// Bytes gathered from each chain before they are stored. The chains lie a power of two apart in the text, so storing
/// byte by byte would make them evict each other from the cache.
const BURST: usize = 64;

/// The bytes in each chain but the last, for a text that is not empty.
pub fn chain_length(size: usize) -> usize {
    1 << (size.ilog2() + 1).saturating_sub(MOST_CHAINS_BITS).max(SHORTEST_CHAIN_BITS)
}

/// Reads the text backwards out of `lf`, each chain from the row in `ends` of the suffix that follows it.
pub fn invert(lf: Vec<u32>, ends: &[u32], first_bytes: &FirstBytes, host: &dyn Host) -> Vec<u8> {
    let mut text = vec![0; lf.len() - 1];
    let length = chain_length(text.len());
    let mut chains: Vec<_> =
        text.chunks_mut(length).map(|chain| chain.rchunks_mut(BURST)).zip(ends.iter().copied()).collect();
    host::map(host, chains.chunks_mut(CHAINS_PER_JOB), |chains| {
        let mut bursts = [[0; BURST]; CHAINS_PER_JOB];
        for _ in 0..chains[0].0.len() {
            for at in (0..BURST).rev() {
                for ((_, row), burst) in chains.iter_mut().zip(&mut bursts) {
                    *row = lf[*row as usize];
                    prefetch(&lf, *row as usize);
                    burst[at] = first_bytes.of(*row);
                }
            }
            for ((chain, _), burst) in chains.iter_mut().zip(&bursts) {
                if let Some(bytes) = chain.next() {
                    bytes.copy_from_slice(&burst[BURST - bytes.len()..]);
                }
            }
        }
    });
    text
}
