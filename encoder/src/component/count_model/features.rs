//! What the model knows about a split and a count. Each feature selects one row of weights, by the low
//! byte of its value.

use super::extras::{EXTRAS_OF_COUNT, EXTRAS_OF_SPLIT};
use super::network::{Network, Selection};

pub const COUNT_FEATURES: usize = 10;
pub const SPLIT_FEATURES: usize = 6;
/// The place in `NAMES` that follows the dense features and the four hashed ones.
pub const FIRST_EXTRA: usize = COUNT_FEATURES + SPLIT_FEATURES + 4;

/// The features in the order of the network: of a count, of a split, then the hashed ones of each, then the
/// extras of each.
pub const NAMES: [&str; FIRST_EXTRA + EXTRAS_OF_COUNT + EXTRAS_OF_SPLIT] = [
    "sizes",
    "balance",
    "share",
    "expected",
    "fits",
    "group-history",
    "trail",
    "group-byte",
    "split-tally",
    "drift",
    "child-history",
    "small-byte",
    "large-byte",
    "shape",
    "sides",
    "node-tally",
    "left-context",
    "pair",
    "triple",
    "right-context",
    "long-left",
    "across",
    "right-triple",
    "large-pair",
    "next-pair",
    "rival-groups",
    "long-right",
    "large-right",
    "rival-children",
];

/// The rows of an interval that have the same byte c before them.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub struct Group {
    pub count: u32,
    pub byte: u8,
    /// How it divided in the last two splits of this node.
    pub trail: u8,
    /// How the cell that made it stood in its table. A group of one has no room for this, and holds 0.
    pub history: u8,
}

/// The rows of a node w that go on with the same byte a.
#[derive(Clone, Copy, Default)]
pub struct Child {
    pub size: u32,
    pub byte: u8,
    /// How the cell that made it stood in its table.
    pub history: u8,
}

/// What is kept of a node's string w.
#[derive(Clone, Copy, Default)]
pub struct Spelling {
    /// Its first three bytes, the first lowest.
    pub start: u32,
    /// Its last three bytes, the last lowest.
    pub end: u32,
    /// Its words after the first, up to 3; the letters at its start, up to 7; the letters at its end, up to 7.
    pub shape: u8,
}

#[derive(Clone, Copy)]
pub struct Node {
    /// The length of w.
    pub depth: u32,
    pub size: u32,
    pub spelling: Spelling,
}

/// The two sides of a split: their rows, their numbers of children, and the largest child of each.
#[derive(Clone, Copy)]
pub struct Sides {
    pub small: u32,
    pub large: u32,
    pub small_children: u32,
    pub large_children: u32,
    pub small_child: Child,
    pub large_child: Child,
}

/// Where the rows of a split's hashed features begin. A byte picks the row.
#[derive(Clone, Copy)]
pub struct Contexts {
    /// left-context: the start of cw.
    left: usize,
    /// pair: c and a together, with the words between them.
    pair: usize,
    /// triple: c and a together, with the first byte of w.
    triple: usize,
    /// right-context: the end of wa.
    right: usize,
}

impl Contexts {
    #[inline(always)]
    pub fn new(network: &Network, spelling: Spelling, sides: Sides) -> Self {
        let between = u32::from(sides.small_children > 1) << 2 | u32::from(spelling.shape >> 6);
        Self {
            left: network.hashed_rows(1, spelling.start & 0xFFFF),
            pair: network.hashed_rows(2, between << 8 | u32::from(sides.small_child.byte)),
            triple: network.hashed_rows(3, (spelling.start & 255) << 8 | u32::from(sides.small_child.byte)),
            right: Self::right(network, spelling),
        }
    }

    #[inline(always)]
    pub fn right(network: &Network, spelling: Spelling) -> usize {
        network.hashed_rows(4, spelling.end & 0xFFFF)
    }

    #[inline(always)]
    pub fn of_group(self, group: Group) -> [usize; 3] {
        [self.left, self.pair, self.triple].map(|first| first + usize::from(group.byte))
    }
}

/// Of the coded groups larger than one, how many stayed whole and how many were divided.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub whole: u32,
    pub divided: u32,
}

impl Tally {
    #[inline(always)]
    pub fn note(&mut self, total: u32, count: u32) {
        let divided = (count > 0) & (count < total);
        self.whole += u32::from((total > 1) & !divided);
        self.divided += u32::from(divided);
    }
}

impl Spelling {
    /// The spelling of cw, from that of a w of length `depth`.
    #[inline(always)]
    pub fn after(self, byte: u8, depth: u32) -> Self {
        let (words, head, tail) = (self.shape >> 6, self.shape >> 3 & 7, self.shape & 7);
        let letter = is_letter(byte);
        Self {
            start: (self.start & 0xFFFF) << 8 | u32::from(byte),
            end: if depth < 3 { self.end | u32::from(byte) << (8 * depth) } else { self.end },
            shape: (words + u8::from(!letter & (head > 0))).min(3) << 6
                | (u8::from(letter) * (head + 1).min(7)) << 3
                | (tail + u8::from(letter & (u32::from(tail) == depth))).min(7),
        }
    }
}

/// Whether a byte can be part of a word. Word codes and the bytes of other scripts can.
#[inline(always)]
pub fn is_letter(byte: u8) -> bool {
    (byte != b'\n') & (byte.wrapping_sub(b' ') > 32) & ((byte | 32).wrapping_sub(b'{') > 3)
}

/// About 16 log2(x), for x from 1 to 2^31 - 1: the exponent and four more bits of the nearest `f32`.
#[inline(always)]
pub fn log(x: u32) -> i32 {
    ((x as i32 as f32).to_bits() >> 19) as i32 - (127 << 4)
}

/// A logarithm in half octaves, up to `top`.
#[inline(always)]
fn half_octaves(log: i32, top: i32) -> i32 {
    (log >> 3).min(top)
}

/// The number of bits in `x`, up to 7.
#[inline(always)]
fn bits(x: u32) -> i32 {
    (32 - x.leading_zeros()).min(7) as i32
}

#[inline(always)]
pub fn of_split(node: Node, sides: Sides, contexts: Contexts, earlier: Tally) -> Selection<SPLIT_FEATURES, 1> {
    let children = log(sides.large_children);
    let Tally { whole, divided } = earlier;
    Selection {
        dense: [
            // child-history: whether the small child has been drawn to particular bytes before.
            sides.small_child.history.into(),
            // small-byte, large-byte: which bytes are being told apart.
            sides.small_child.byte.into(),
            sides.large_child.byte.into(),
            // shape: whether c and a are in one word, or how many words apart.
            node.spelling.shape.into(),
            // sides: the small side's size, and the mean size of a child on the large side.
            half_octaves(log(sides.small), 15) * 16 + half_octaves(log(sides.large) - children, 15),
            // node-tally: whether groups tend to stay whole in this node, with the children on each side.
            half_octaves(children, 7) * 32
                + i32::from(sides.small_children > 1) * 16
                + bits(whole).min(3) * 4
                + bits(divided).min(3),
        ],
        hashed: [contexts.right + usize::from(sides.small_child.byte)],
    }
}

#[inline(always)]
pub fn of_count(
    node: Node,
    sides: Sides,
    contexts: Contexts,
    tally: Tally,
    group: Group,
    later: u32,
    rooms: (u32, u32),
) -> Selection<COUNT_FEATURES, 3> {
    let (total, (small, large)) = (group.count, rooms);
    let (log_total, log_small) = (log(total), log(small));
    let balance = log_small - log(large);
    let several_large = i32::from(sides.large_children > 1);
    let several_small = i32::from(sides.small_children > 1);
    Selection {
        dense: [
            // sizes: the group against the room on the small side.
            half_octaves(log_total, 15) * 16 + half_octaves(log_small, 15),
            // balance: the ratio of the rooms, for the smallest groups apart.
            (balance & !3) + (total - 1).min(3) as i32,
            // share: the group against all that follow it, and their number.
            ((log_total - log(small + large - total)) & !7) + half_octaves(log(later), 7),
            // expected: the count if c and a had nothing to do with each other.
            ((log_total + log_small - log(small + large)) & !3) + 2 * several_small + several_large,
            // fits: whether the group would exactly fill a room, a side or a child.
            i32::from(total == small)
                + 2 * i32::from(total == large)
                + 4 * i32::from(total > small)
                + 8 * i32::from(total > large)
                + 16 * i32::from(total == sides.small)
                + 32 * i32::from(total == sides.large_child.size)
                + 64 * several_large
                + 128 * i32::from(later > 1),
            // group-history: whether the group has been drawn to particular bytes before.
            group.history.into(),
            // trail: how it divided in this node's earlier splits.
            group.trail.into(),
            // group-byte: c.
            group.byte.into(),
            // split-tally: whether this split's earlier groups stayed whole, and whether each side is still empty.
            bits(tally.whole) * 32
                + bits(tally.divided) * 4
                + 2 * i32::from(small == sides.small)
                + i32::from(large == sides.large),
            // drift: which side has been filling faster than its share, with the depth.
            ((balance - log(sides.small) + log(sides.large)) >> 2).clamp(-8, 7) * 16 + node.depth.min(15) as i32,
        ],
        hashed: contexts.of_group(group),
    }
}
