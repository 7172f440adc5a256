//! What a group or a child remembers of the tables that it came from.

use crate::base::logarithm::log;

/// For a difference of logarithms, the size of a share: 1 to 7 for less and less.
static SHARES: [u8; 256] = {
    let (mut shares, mut distance) = ([7; 256], 0);
    while distance < 109 {
        shares[distance] = 1 + (distance > 6) as u8 + (((distance + 8) * 11) >> 8) as u8;
        distance += 1;
    }
    shares
};

/// `part` as a share of `whole`: 0 for all of it, then 1 to 7 for less and less.
#[inline(always)]
fn share(part: u32, whole: u32) -> u32 {
    u32::from(SHARES[(log(whole) - log(part)).min(255) as u8 as usize]) - u32::from(part == whole)
}

/// 1 if `lift` is at least `least`.
#[inline(always)]
fn reaches(lift: i32, least: i32) -> u32 {
    (least - 1 - lift) as u32 >> 31
}

/// A cell's share of its group, its share of its child, and how far it is above the count that chance would give.
#[inline(always)]
pub fn of_cell(count: u32, group_total: u32, child_size: u32, node_size: u32) -> u32 {
    let lift = log(count) + log(node_size) - log(group_total) - log(child_size);
    share(count, group_total) * 32
        + share(count, child_size) * 4
        + reaches(lift, 0)
        + reaches(lift, 16)
        + reaches(lift, 48)
}

/// A step of a trail, for the `count` rows of a group of `total` that went to a side of `side` rows out of `both`:
/// how evenly the group divided, and how much it favoured this side.
#[inline(always)]
pub fn step(total: u32, count: u32, side: u32, both: u32) -> u32 {
    let lesser = count.min(total - count);
    let lift = log(count) + log(both) - log(total) - log(side);
    4 + 4 * (u32::from(lesser > 0) + u32::from(lesser > total / 8))
        + reaches(lift, -7)
        + reaches(lift, 1)
        + reaches(lift, 9)
}
