//! The count model: turns a count into binary decisions, and gives each its probability.

mod extras;
mod features;
pub mod history;
mod network;

pub use features::{Child, Group, Node, Sides, Spelling, Tally, is_letter, log};
pub use network::Network;

use crate::base::arithmetic::Encoder;
use crate::base::vector::Vector;
use features::{Contexts, SPLIT_FEATURES};
use network::{OF_COUNT, OF_SPLIT, Selection};

/// The heads of "is it the highest" follow those of "is it the lowest"...
const HIGHEST_HEADS: u32 = 32;
/// ...and then come 32 heads for each size of the expected count.
const INNER_HEADS: u32 = 64;

/// How many groups ahead the hashed rows are prefetched.
const PREFETCHED_GROUPS: usize = 2;

pub struct CountModel {
    pub network: Network,
    pub coder: Encoder,
}

/// A split in progress. Its own features are summed once, and learn once, for all its counts.
pub struct Split<V> {
    node: Node,
    sides: Sides,
    contexts: Contexts,
    selection: Selection<SPLIT_FEATURES, 1>,
    sum: V,
    gradient: V,
    tally: Tally,
}

impl CountModel {
    /// Prefetches the hashed row of a split that will take off `child`.
    #[inline(always)]
    pub fn expect_split(&self, spelling: Spelling, child: Child) {
        self.network.prefetch([Contexts::right(&self.network, spelling) + usize::from(child.byte)]);
    }

    /// Prefetches the extra rows for the count of `groups[at]`, if it can have one.
    #[inline(always)]
    fn expect_extras(&self, node: Node, sides: Sides, groups: &[Group], at: usize) {
        if let Some(next) = groups.get(at + 1) {
            self.network
                .prefetch(extras::of_count(&self.network, node.spelling, sides, groups[at].byte, next.byte).hashed);
        }
    }

    /// Starts a split. `earlier` tallies the node's earlier splits.
    #[inline(always)]
    pub fn begin_split<V: Vector>(&mut self, node: Node, sides: Sides, earlier: Tally, groups: &[Group]) -> Split<V> {
        let contexts = Contexts::new(&self.network, node.spelling, sides);
        for &group in groups.iter().take(PREFETCHED_GROUPS) {
            self.network.prefetch(contexts.of_group(group));
        }
        self.network.age();
        let selection = features::of_split(node, sides, contexts, earlier);
        let mut sum = self.network.sum(V::splat(0), OF_SPLIT, &selection);
        if self.network.extras {
            for first in 0..PREFETCHED_GROUPS {
                self.expect_extras(node, sides, groups, first);
            }
            sum = self.network.sum(sum, OF_SPLIT, &extras::of_split(&self.network, node.spelling, sides));
        }
        Split { node, sides, contexts, selection, sum, gradient: V::splat(0), tally: Tally::default() }
    }

    /// Ends a split, and returns the node's tally with this split's added.
    #[inline(always)]
    pub fn end_split<V: Vector>(&mut self, split: Split<V>, earlier: Tally) -> Tally {
        self.network.learn(split.gradient, OF_SPLIT, &split.selection);
        if self.network.extras {
            let extras = extras::of_split(&self.network, split.node.spelling, split.sides);
            self.network.learn(split.gradient, OF_SPLIT, &extras);
        }
        Tally { whole: earlier.whole + split.tally.whole, divided: earlier.divided + split.tally.divided }
    }

    /// Codes how many of `group` go to the small side, when that can be more than one value. `later` groups follow.
    #[inline(always)]
    pub fn code<V: Vector>(
        &mut self,
        split: &mut Split<V>,
        group: Group,
        later: &[Group],
        rooms: (u32, u32),
        count: u32,
    ) {
        let ahead = later[(PREFETCHED_GROUPS - 1).min(later.len() - 1)];
        self.network.prefetch(split.contexts.of_group(ahead));
        let (total, (small_room, large_room)) = (group.count, rooms);
        let selection =
            features::of_count(split.node, split.sides, split.contexts, split.tally, group, later.len() as u32, rooms);
        let mut sum = self.network.sum(split.sum, OF_COUNT, &selection);
        let mut extras = None;
        if self.network.extras {
            self.expect_extras(split.node, split.sides, later, PREFETCHED_GROUPS - 1);
            let rows = extras::of_count(&self.network, split.node.spelling, split.sides, group.byte, later[0].byte);
            sum = self.network.sum(sum, OF_COUNT, &rows);
            extras = Some(rows);
        }
        let mut pass = Pass { model: self, hidden: sum.gate(sum), gradient: V::splat(0) };
        let (lowest, highest) = (total.saturating_sub(large_room), total.min(small_room));
        let span = highest - lowest;
        let head = span.min(4) - 1
            + 4 * u32::from(lowest > 0)
            + 8 * u32::from(highest == small_room)
            + 16 * u32::from(split.sides.large_children > 1);
        if !pass.decide(head, count == lowest)
            && span > 1
            && !pass.decide(HIGHEST_HEADS + head, count == highest)
            && span > 2
        {
            let expected = u64::from(total) * u64::from(small_room) / u64::from(small_room + large_room);
            pass.code_inner(lowest, highest, (expected as u32).clamp(lowest + 1, highest - 2), count);
        }
        let gradient = pass.gradient.gate(sum);
        self.network.learn(gradient, OF_COUNT, &selection);
        if let Some(rows) = &extras {
            self.network.learn(gradient, OF_COUNT, rows);
        }
        split.gradient = split.gradient.add(gradient);
        split.tally.note(total, count);
    }
}

/// The decisions of one count, which share one forward and one backward pass.
struct Pass<'a, V> {
    model: &'a mut CountModel,
    hidden: V,
    gradient: V,
}

impl<V: Vector> Pass<'_, V> {
    #[inline(always)]
    fn decide(&mut self, head: u32, yes: bool) -> bool {
        let chance = self.model.network.predict(head as u8, self.hidden);
        self.model.coder.decide(chance, yes);
        self.gradient = self.gradient.add(self.model.network.correct(head as u8, self.hidden, chance, yes));
        yes
    }

    /// Codes a count strictly between its bounds: the side of `expected` that it is on, then how far out, in steps
    /// that double, then its place in the last step.
    #[inline(always)]
    fn code_inner(&mut self, lowest: u32, highest: u32, expected: u32, count: u32) {
        let heads = INNER_HEADS + 32 * expected.ilog2().min(5);
        let above = self.decide(heads + 25 + (highest - lowest).min(6), count > expected);
        let heads = heads + 14 * u32::from(above);
        let (mut values, mut distance) =
            if above { (highest - 1 - expected, count - expected - 1) } else { (expected - lowest, expected - count) };
        let mut steps = 0;
        let mut stride = 1 << (expected.ilog2() * 7 / 8);
        while values > 1 {
            let head = if stride < values / 2 {
                steps.min(5)
            } else {
                6 + 2 * (values - 1).ilog2().min(3) + u32::from(steps > 1)
            };
            stride = stride.min(values / 2);
            if !self.decide(heads + head, distance >= stride) {
                values = stride;
                break;
            }
            distance -= stride;
            values -= stride;
            stride *= 2;
            steps += 1;
        }
        self.model.coder.uniform(values, distance);
    }
}
