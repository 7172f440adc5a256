//! The estimate of the encoder's peak memory, and the block size and threads that keep it within a limit.
//!
//! The constants are rounded up from the resident memory of `stc`. `tests/tests/programs/memory.rs` holds them to it.

use crate::base::variant::Edition;
use crate::base::vector::Row;
use crate::component::count_model::Network;
use crate::options::{Options, Transform};
use crate::recipe::{Recipe, Role};

const MIB: u64 = 1 << 20;

/// The program, and what any block needs.
const FIXED: u64 = 16 * MIB;
/// The main stream: its text, L, the rows and the widest level, and the content if that is still wanted.
const MAIN_PER_BYTE: u64 = 8;
/// The same where no sieve keeps noise from the walk, in which nearly every row is a node of one level.
const UNSIEVED_PER_BYTE: u64 = 17;
/// A lane's chunks. Its hashed rows come on top.
const PER_LANE: u64 = 3 * MIB;
/// The side models' texts, and those of their tables that grow with the block, but for the buckets.
const SIDES_PER_BYTE: u64 = 4;
/// The tables that stop growing, for each side lane, and how fast they grow until then.
const PER_SIDE_LANE: u64 = 48 * MIB;
const SIDE_LANE_PER_BYTE: u64 = 6;
/// The echo model's buckets take half a byte a byte before they are doubled, and at most this in each side lane.
const MOST_BUCKETS: u64 = 64 * MIB;
/// A thread's stack, its caches for sorting, and the piece that it works on.
const PER_THREAD: u64 = 2 * MIB;

/// A limit leaves a block some multiple of this.
const BLOCK_STEP: usize = 256 << 10;

fn estimate(options: &Options, size: usize, threads: usize) -> u64 {
    let recipe = Recipe::new(options, size);
    let (walk, bytes, side_lanes) =
        (recipe.component(Role::Main, size), size as u64, recipe.side_lanes(Edition::First) as u64);
    let rows = (size_of::<Row>() as u64) << Network::hash_bits(size.max(1));
    let is_sieved = options.transform == Transform::Auto && options.format > 1;
    let per_byte = if is_sieved { MAIN_PER_BYTE } else { UNSIEVED_PER_BYTE };
    let main = per_byte * bytes + walk.lanes as u64 * (PER_LANE + (rows << walk.boost(size, rows)));
    let sides = SIDES_PER_BYTE * bytes
        + (SIDE_LANE_PER_BYTE * bytes).min(side_lanes * PER_SIDE_LANE)
        + recipe.echoes.map_or(0, |echoes| (bytes / 2).min(side_lanes * MOST_BUCKETS) << echoes.doublings);
    // One thread is done with the side models before it starts on the main stream.
    FIXED + if threads == 1 { main.max(sides) } else { main + sides + threads as u64 * PER_THREAD }
}

fn fits(options: &Options, size: usize, threads: usize) -> bool {
    options.memory_limit.is_none_or(|limit| estimate(options, size, threads) <= limit)
}

/// The largest block that fits on one thread, so that no machine changes it. Every smaller one must fit too: the last
/// block may be of any size, and a smaller one can have larger models.
pub fn block_size(options: &Options) -> usize {
    let mut size = BLOCK_STEP;
    while size < options.largest_block() && fits(options, (size + BLOCK_STEP).min(options.largest_block()), 1) {
        size += BLOCK_STEP;
    }
    size.min(options.largest_block())
}

/// How many of the `wanted` threads fit beside a block of `size` bytes.
pub fn threads(options: &Options, size: usize, wanted: usize) -> usize {
    (2..=wanted).rev().find(|&threads| fits(options, size, threads)).unwrap_or(1)
}

/// What the limit does to an archive whose first block has `size` bytes, if anything.
pub fn warning(options: &Options, size: usize, is_last: bool, wanted_threads: usize) -> Option<String> {
    let threads = threads(options, size, wanted_threads);
    let blocks = (!is_last && size == block_size(options) && size < options.largest_block())
        .then(|| format!("blocks of {} KiB, which makes the archive larger", size >> 10));
    let fewer = (threads < wanted_threads).then(|| format!("{threads} of {wanted_threads} threads"));
    let changes = [fewer, blocks].into_iter().flatten().collect::<Vec<_>>().join(" and ");
    if fits(options, size, 1) {
        return (!changes.is_empty()).then(|| format!("to keep within the memory limit, it uses {changes}"));
    }
    let needed = estimate(options, size, 1).div_ceil(MIB);
    let best = if changes.is_empty() { changes } else { format!("; it uses {changes}") };
    Some(format!("the memory limit is below the {needed} MiB that encoding may need{best}"))
}
