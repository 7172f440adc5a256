//! An inverted index: finds the few profiles that are worth comparing with one.

use super::profile::Profile;

/// For each word that few profiles have, the list of those.
pub struct Index<'a> {
    rarity: &'a [u8],
    /// Where each key's list starts in `entries`.
    starts: Vec<u32>,
    /// A profile's number, above a byte with the word's weight there for the profile's norm.
    entries: Vec<u32>,
}

impl<'a> Index<'a> {
    /// Leaves out the lists that are over `longest`, which bounds the work for each word of a search.
    pub fn of(profiles: &[&Profile], rarity: &'a [u8], longest: u32) -> Self {
        let mut starts = vec![0; rarity.len() + 1];
        profiles.iter().flat_map(|profile| &profile.words).for_each(|word| starts[word.key()] += 1);
        let is_listed: Vec<_> = starts.iter().map(|length| (2..=longest).contains(length)).collect();
        let mut end = 0;
        for (start, &is_listed) in starts.iter_mut().zip(&is_listed) {
            end += if is_listed { *start } else { 0 };
            *start = end;
        }
        let mut entries = vec![0; end as usize];
        for (profile, number) in profiles.iter().zip(0..) {
            let scale = ((1 << 20) / profile.head_norm) as u32;
            for word in profile.words.iter().filter(|word| is_listed[word.key()]) {
                starts[word.key()] -= 1;
                entries[starts[word.key()] as usize] = number << 8 | ((word.head() * scale) >> 8).min(255);
            }
        }
        Self { rarity, starts, entries }
    }

    /// The numbers of up to `count` profiles that share the most listed words with `first`. `sums` has a zero for each
    /// profile, before and after.
    pub fn search(&self, first: &Profile, count: usize, sums: &mut [u32]) -> Vec<usize> {
        let list = |key: usize| &self.entries[self.starts[key] as usize..self.starts[key + 1] as usize];
        // Each step is a loop of its own, so that its cache misses overlap.
        let mut lists: Vec<_> = first.words.iter().map(|&word| (word, list(word.key()))).collect();
        lists.retain(|(_, list)| !list.is_empty());
        let mut met = Vec::with_capacity(lists.iter().map(|(_, list)| list.len()).sum());
        for (word, list) in lists {
            let worth = word.tail() * u32::from(self.rarity[word.key()]);
            met.extend(list.iter().map(|entry| (worth * (entry & 255), entry >> 8)));
        }
        for &(share, number) in &met {
            sums[number as usize] = sums[number as usize].saturating_add(share);
        }
        // A profile's first meeting takes its whole sum, and leaves nothing for the others.
        let mut best: Vec<(u32, u32)> = Vec::with_capacity(count + 1);
        let mut least = (1, 0);
        for (_, number) in met {
            let sum = std::mem::take(&mut sums[number as usize]);
            if (sum, number) > least {
                best.insert(best.partition_point(|&better| better > (sum, number)), (sum, number));
                best.truncate(count);
                least = *best.get(count - 1).unwrap_or(&least);
            }
        }
        best.into_iter().map(|(_, number)| number as usize).collect()
    }
}
