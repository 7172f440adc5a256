//! What a group or a child remembers of the tables that it came from.

use super::features::log;

/// `part` as a share of `whole`: 0 for all of it, then 1 to 7 for less and less.
#[inline(always)]
fn share(part: u32, whole: u32) -> u8 {
    let distance = log(whole) - log(part);
    (i32::from(part < whole) + i32::from(distance > 6) + (((distance + 8) * 11) >> 8)).min(7) as u8
}

/// A cell's share of its group, its share of its child, and how far it is above the count that chance would give.
#[inline(always)]
pub fn of_cell(count: u32, group_total: u32, child_size: u32, node_size: u32) -> u8 {
    let lift = log(count) + log(node_size) - log(group_total) - log(child_size);
    share(count, group_total) << 5
        | share(count, child_size) << 2
        | (u8::from(lift >= 0) + u8::from(lift >= 16) + u8::from(lift >= 48))
}

/// A step of a trail, for the `count` rows of a group of `total` that went to a side of `side` rows out of `both`:
/// how evenly the group divided, and how much it favoured this side.
#[inline(always)]
pub fn step(total: u32, count: u32, side: u32, both: u32) -> u8 {
    let lesser = count.min(total - count);
    let lift = log(count) + log(both) - log(total) - log(side);
    4 + 4 * (u8::from(lesser > 0) + u8::from(lesser > total / 8))
        + u8::from(lift > -8)
        + u8::from(lift > 0)
        + u8::from(lift > 8)
}
