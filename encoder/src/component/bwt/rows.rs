//! What sorting gives.

/// A chain of the inverse gives at least 2^this bytes...
pub const SHORTEST_CHAIN_BITS: u32 = 17;
/// ...and there are at most 2^this chains.
const MOST_CHAINS_BITS: u32 = 8;

/// A text's n + 1 suffixes, sorted into rows. Row 0 is the empty suffix.
pub struct Bwt {
    /// L, the byte before each row. The primary row has none and holds 0.
    pub last: Vec<u8>,
    /// The row of the suffix at the start of each chain. The first, the whole text's, is the primary row.
    pub restarts: Vec<u32>,
    /// The memory of the suffix array, one word a row, for the walk to use again.
    pub spare: Vec<u32>,
}

impl Bwt {
    /// `starts` says where each row's suffix starts.
    pub fn from_starts(text: &[u8], starts: Vec<u32>) -> Self {
        let length = chain_length(text.len());
        let mut restarts = vec![0; text.len().div_ceil(length)];
        for (row, &start) in (0..).zip(&starts).skip(1).filter(|&(_, &start)| (start as usize).is_multiple_of(length)) {
            restarts[start as usize / length] = row;
        }
        let last = starts.iter().map(|&start| start.checked_sub(1).map_or(0, |before| text[before as usize])).collect();
        Self { last, restarts, spare: starts }
    }
}

/// The bytes in each chain but the last.
pub fn chain_length(size: usize) -> usize {
    1 << (size.ilog2() + 1).saturating_sub(MOST_CHAINS_BITS).max(SHORTEST_CHAIN_BITS)
}
