//! What the walk tells the count model: a node, its children, its groups, and the sides of a split.

use crate::base::logarithm::bits;

/// The rows of an interval that have the same byte c before them. One word, so that lists of them sort quickly.
#[derive(Clone, Copy, Default)]
pub struct Group(u64);

impl Group {
    const TRAIL_SHIFT: u32 = 56;
    const BYTE_AND_HISTORY: u64 = 0xFFFF << 32;

    /// `label` is the byte, with the history above it.
    #[inline(always)]
    pub fn new(count: u32, label: u32) -> Self {
        Self(u64::from(count) | u64::from(label) << 32)
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn byte(self) -> u8 {
        (self.0 >> 32) as u8
    }

    /// How the cell that made it stood in its table. A group of one has no room for this, and holds 0.
    #[inline(always)]
    pub fn history(self) -> u8 {
        (self.0 >> 40) as u8
    }

    /// How it divided in the last two splits of this node.
    #[inline(always)]
    pub fn trail(self) -> u8 {
        (self.0 >> Self::TRAIL_SHIFT) as u8
    }

    /// The `count` of its rows that are on one side of a split, with one more step in their trail.
    #[inline(always)]
    pub fn after_split(self, count: u32, step: u32) -> Self {
        let trail = self.0 >> Self::TRAIL_SHIFT << 4 | u64::from(step);
        Self(self.0 & Self::BYTE_AND_HISTORY | trail << Self::TRAIL_SHIFT | u64::from(count))
    }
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

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The length of w.
    pub depth: u32,
    pub size: u32,
    pub spelling: Spelling,
}

/// The two sides of a split: their rows, their numbers of children, and the largest child of each.
#[derive(Clone, Copy, Default)]
pub struct Sides {
    pub small: u32,
    pub large: u32,
    pub small_children: u32,
    pub large_children: u32,
    pub small_child: Child,
    pub large_child: Child,
}

/// Of the coded groups larger than one, how many stayed whole (the low half) and how many were divided (the high).
#[derive(Clone, Copy, Default)]
pub struct Tally(pub u32);

impl Tally {
    #[inline(always)]
    pub fn note(&mut self, total: u32, count: u32) {
        self.0 += u32::from(total > 1) << (16 * u32::from(count.wrapping_sub(1) < total - 1));
    }

    /// The number of bits in each of the two counts, up to `top`.
    #[inline(always)]
    pub fn bits(self, top: u32) -> [u32; 2] {
        [self.0 & 0xFFFF, self.0 >> 16].map(|count| bits(count, top))
    }
}
