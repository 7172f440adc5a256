//! Seeded inputs for the wrappers of format 3: MediaWiki dumps, and UTF-16.

use crate::random::Random;
use crate::wordy::word;

/// So many pages with rising ids. One in four is a redirect, and the others share rare words with the few of their topic.
pub fn pages(seed: u64, count: usize) -> Vec<String> {
    let (mut random, mut id) = (Random(seed), 0);
    let mut page = |number: usize| {
        id += 1 + random.below(3);
        let topic = random.below(count / 4);
        let mut next_word = |_| format!("the [[{}]] of ", word(7919 * (60 * topic + random.below(60))));
        let text: String = if number % 4 == 3 { "#REDIRECT".into() } else { (0..60).map(&mut next_word).collect() };
        format!(
            "  <page>\n    <title>{}, {topic}</title>\n    <id>{id}</id>\n    <text>{text}</text>\n  </page>\n",
            word(number)
        )
    };
    (0..count).map(&mut page).collect()
}

/// A dump that is long enough to be ordered, and yet quick to code: the sieve takes its preamble.
pub fn padded(pages: &[String]) -> Vec<u8> {
    ["<siteinfo />\n".repeat(41_000), pages.concat(), "</mediawiki>\n".into()].concat().into_bytes()
}

/// UTF-16 in either byte order.
pub fn utf16(units: impl IntoIterator<Item = u16>, is_big_endian: bool) -> Vec<u8> {
    units.into_iter().flat_map(if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
}

/// The text as one page, for which the best level has the most recent words.
pub fn as_a_dump(text: &[u8]) -> Vec<u8> {
    [b"<page>", text].concat()
}
