//! Finds the stretches of a block that look like noise, a window at a time.
//!
//! The measure is how often two bytes of a window are equal, and how often two pairs of bytes are. In noise the second
//! is the square of the first. In text of any script it is about twice that.

use crate::base::logarithm::log;
use crate::component::bwt::count_bytes;
use rayon::prelude::*;
use std::ops::Range;

const WINDOW: usize = 1 << 10;
/// Chances are counted out of this.
const CERTAIN: u64 = 1 << 24;
/// A stretch has at least so many windows of noise: a shorter one does not repay its steps in the plan.
const FEWEST_WINDOWS: usize = 2;
/// So many murky windows in a row do not end a stretch of wide noise.
const MOST_MURKY_WINDOWS: usize = 6;

/// The kinds of noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// All bytes are equally likely, as after encryption or a strong compressor.
    Flat,
    /// Nearly so, as in PNG and JPEG.
    Rough,
    /// The bytes come from a smaller or uneven alphabet, but do not depend on each other: base64, hex.
    Narrow,
}

pub struct Stretch {
    pub range: Range<usize>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Look {
    #[default]
    Orderly,
    /// Binary, and neither noise nor plainly orderly. It goes with the wide noise around it, if there is any.
    Murky,
    /// Flat or rough: one window is too small to tell.
    Wide,
    Narrow,
}

#[derive(Clone, Copy, Default)]
struct Window {
    look: Look,
    /// The chance that two of its bytes are equal,
    equal_bytes: u32,
    /// and that two of its pairs are.
    equal_pairs: u32,
}

/// The stretches of noise, in order and apart.
pub fn find(content: &[u8]) -> Vec<Stretch> {
    let Some(last_start) = content.len().checked_sub(WINDOW) else { return Vec::new() };
    let starts = (0..content.len()).into_par_iter().step_by(WINDOW).with_min_len(256);
    let examine = |counts: &mut Vec<u16>, start: usize| Window::of(&content[start.min(last_start)..][..WINDOW], counts);
    let mut windows: Vec<_> = starts.map_init(|| vec![0; 1 << 16], examine).collect();
    for same in windows.chunk_by_mut(|a, b| a.look == b.look) {
        if same[0].look == Look::Murky && same.len() > MOST_MURKY_WINDOWS {
            same.fill(Window::default());
        }
    }
    let (mut stretches, mut end, mut taken_to) = (Vec::new(), 0, 0);
    for alike in windows.chunk_by(Window::goes_with) {
        let start = end;
        end = content.len().min(start + alike.len() * WINDOW);
        let Some(kind) = kind_of(alike) else { continue };
        // At first the windows outside still hold some of the noise, which blurs the edges.
        let range = with_true_edges(content, with_true_edges(content, start..end));
        let range = range.start.max(taken_to)..range.end;
        if !range.is_empty() {
            taken_to = range.end;
            stretches.push(Stretch { range, kind });
        }
    }
    stretches
}

impl Window {
    /// `pair_counts` is all zeros, before and after.
    fn of(bytes: &[u8], pair_counts: &mut [u16]) -> Self {
        if is_plainly_text(bytes) {
            return Self::default();
        }
        // Line ends are left out, since the noise model foresees those at a fixed width.
        let (mut kept, mut size) = ([0; WINDOW], 0);
        for &byte in bytes {
            kept[size] = byte;
            size += usize::from(byte != b'\n' && byte != b'\r');
        }
        if size < WINDOW * 7 / 8 {
            return Self::default();
        }
        let (kept, size) = (&kept[..size], size as u64);
        let counts = count_bytes(kept).map(u64::from);
        let equal_bytes =
            (counts.iter().map(|count| count * count).sum::<u64>() - size) * CERTAIN / (size * (size - 1));
        let pair_of_pairs = CERTAIN / ((size - 1) * (size - 2) / 2);
        let equal_pairs = count_equal_pairs(kept, pair_counts) * pair_of_pairs;
        let by_chance = equal_bytes * equal_bytes / CERTAIN;
        // An eighth, and four standard deviations.
        let allowance = by_chance / 8 + 4 * (by_chance * pair_of_pairs).isqrt();
        let count = |bytes: Range<usize>| counts[bytes].iter().sum::<u64>();
        let (is_binary, is_independent) = (count(128..256) >= size / 4, equal_pairs <= by_chance + allowance);
        // Wide noise is as even as 120 bytes would be, and has few of the equal pairs that tables and code abound in.
        let is_even = equal_bytes <= CERTAIN / 120 && equal_pairs <= CERTAIN / 2048;
        let look = if is_even || is_binary && is_independent && equal_bytes <= CERTAIN / 64 {
            Look::Wide
        } else if count(48..58) > size * 3 / 4 {
            // The digit model is as fast, and knows numbers.
            Look::Orderly
        } else if equal_bytes <= CERTAIN / 16 && is_binary && !is_independent {
            Look::Murky
        } else if equal_bytes <= CERTAIN * 5 / 8 && is_independent {
            Look::Narrow
        } else {
            Look::Orderly
        };
        Self { look, equal_bytes: equal_bytes as u32, equal_pairs: equal_pairs as u32 }
    }

    fn goes_with(&self, next: &Self) -> bool {
        match (self.look, next.look) {
            (Look::Wide | Look::Murky, Look::Wide | Look::Murky) => true,
            (Look::Narrow, Look::Narrow) => self.equal_bytes.abs_diff(next.equal_bytes) < self.equal_bytes / 3,
            _ => false,
        }
    }
}

/// Most text is told at once: by its spaces, or by being UTF-8 beyond ASCII, which noise never is.
fn is_plainly_text(window: &[u8]) -> bool {
    const LONGEST_CHARACTER: usize = 4;
    let spaces: u16 = window.iter().map(|&byte| u16::from(byte == b' ')).sum();
    let is_utf_8 = || {
        let cut_off = window.iter().take(LONGEST_CHARACTER).take_while(|&&byte| byte & 0xc0 == 0x80).count();
        str::from_utf8(&window[cut_off..]).map_or_else(|error| error.error_len().is_none(), |_| true)
    };
    usize::from(spaces) > WINDOW / 16 || !window[LONGEST_CHARACTER..WINDOW - LONGEST_CHARACTER].is_ascii() && is_utf_8()
}

fn count_equal_pairs(bytes: &[u8], counts: &mut [u16]) -> u64 {
    let pairs = bytes.array_windows().map(|&pair| usize::from(u16::from_le_bytes(pair)));
    let mut equal = 0;
    for pair in pairs.clone() {
        equal += u64::from(counts[pair]);
        counts[pair] += 1;
    }
    pairs.for_each(|pair| counts[pair] = 0);
    equal
}

/// The kind of noise in windows that go together, if they are noise.
fn kind_of(windows: &[Window]) -> Option<Kind> {
    let count = |look| windows.iter().filter(|window| window.look == look).count();
    if count(Look::Narrow) >= FEWEST_WINDOWS {
        return Some(Kind::Narrow);
    }
    if count(Look::Wide) < FEWEST_WINDOWS.max(windows.len() / 2) {
        return None;
    }
    let mean = |chance: fn(&Window) -> u32| {
        windows.iter().map(|window| u64::from(chance(window))).sum::<u64>() / windows.len() as u64
    };
    // Without line ends there are 254 bytes. Within these margins a model saves less than a quarter of a percent.
    let is_flat = mean(|window| window.equal_bytes) <= CERTAIN / 248
        && mean(|window| window.equal_pairs) <= CERTAIN / (240 * 240);
    Some(if is_flat { Kind::Flat } else { Kind::Rough })
}

/// Moves each edge by up to a window, to where the bytes stop being likelier inside the stretch than outside it.
fn with_true_edges(content: &[u8], Range { start, end }: Range<usize>) -> Range<usize> {
    let inside = &content[start..end];
    let (before, after) =
        (&content[start.saturating_sub(WINDOW)..start], &content[end..content.len().min(end + WINDOW)]);
    let (reach, sample) = (WINDOW.min(inside.len() / 2), inside.len().min(8 * WINDOW));
    let (front, back) = (start + reach, end - reach);
    let backwards = content[start - before.len()..front].iter().rev();
    let forwards = content[back..end + after.len()].iter();
    front - likeliest_length(backwards, &inside[..sample], before)
        ..back + likeliest_length(forwards, &inside[inside.len() - sample..], after)
}

/// How many of `bytes` to take, so that they gain the most from the frequencies of `inside` over those of `outside`.
fn likeliest_length<'a>(bytes: impl ExactSizeIterator<Item = &'a u8>, inside: &[u8], outside: &[u8]) -> usize {
    if outside.is_empty() {
        return bytes.len();
    }
    let log_chances =
        |text: &[u8]| count_bytes(text).map(|count| log(2 * count + 1) - log(2 * text.len() as u32 + 256));
    let (inside, outside) = (log_chances(inside), log_chances(outside));
    let gains = bytes.scan(0, |gain, &byte| {
        *gain += inside[usize::from(byte)] - outside[usize::from(byte)];
        Some(*gain)
    });
    [0].into_iter().chain(gains).zip(0..).max().map_or(0, |(_, length)| length)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn noise_is_found_to_within_a_few_bytes() {
        let text = b"It was the best of times, it was the worst of times. ".repeat(50);
        let all: Vec<u8> = (0..=255).collect();
        for (alphabet, kind) in [(&all[..], Kind::Flat), (b"0123456789ABCDEF", Kind::Narrow), (b"AAACGT", Kind::Narrow)]
        {
            let content = [&text[..], &Random(1).text(50_000, alphabet), &text].concat();
            let [stretch] = &find(&content)[..] else { panic!("not one stretch of {kind:?}") };
            let Range { start, end } = stretch.range;
            assert!(
                start.abs_diff(text.len()) < 10 && end.abs_diff(text.len() + 50_000) < 10,
                "{kind:?}: {start}..{end}"
            );
            assert!(stretch.kind == kind || stretch.kind == Kind::Rough && kind == Kind::Flat);
        }
    }

    #[test]
    fn digits_and_scripts_without_spaces_are_not_noise() {
        let mut random = Random(2);
        assert!(find(&random.text(50_000, b"0123456789")).is_empty());
        let chinese: String = (0..20_000).filter_map(|_| char::from_u32(0x4e00 + 7 * random.below(2500))).collect();
        assert!(find(chinese.as_bytes()).is_empty());
    }
}
