//! Predicts, for each gap between two words, whether a link closes at its start and whether one opens at its end.
//!
//! The rows that the features select are summed and clipped at zero, and each decision reads the sum through its head.

use crate::base::feature::named;
use crate::base::hash::{mix, place, scatter};
use crate::base::logarithm::{bits, squash, worn};
use crate::base::select::select;
use crate::base::vector::{Row, Vector, prefetch};
use crate::side::tokens::{MARGIN, Token, eight, seeds};
use alloc::{vec, vec::Vec};
use core::array::from_fn;

/// A gap's marks: `[[` at its end, and `]]` at its start.
pub const OPENS: u32 = 1;
pub const CLOSES: u32 = 2;
/// The contexts of a gap are worked out so many gaps before it, so that their rows arrive in time.
const AHEAD: usize = 3;

const HISTORIES: usize = 3;
const HASHED: usize = 4;
const DENSE: usize = HISTORIES + 5;
/// A history is a 1 and then the marks of up to four gaps. The other bits of its slot tell whose it is.
const HISTORY: u32 = 511;
/// A gap that is one space.
const SPACE: u32 = 32 << 24;
/// An error below this is mostly skipped, and now and then rounded up to it: on average it counts in full.
const SMALL: i32 = 4096;

/// How many hashed rows and histories a lane of so many bytes has.
pub fn table_lengths(bytes: usize) -> (usize, usize) {
    ((bytes / 128).clamp(1 << 8, 1 << 20), (bytes / 8).clamp(1 << 10, 1 << 25))
}

/// Whether a link may open before a word with this first byte and length. Few do before a word in small
/// letters of up to `short` bytes, and skipping those saves time.
#[inline(always)]
pub fn may_open(first: u8, length: usize, short: usize) -> bool {
    length > short * usize::from(first.is_ascii_lowercase())
}

/// The keys of a gap's histories, and its hashed rows.
type Contexts = ([u32; HISTORIES], [u32; HASHED]);

#[derive(Default)]
pub struct Predictor {
    short: usize,
    /// 512 rows for each dense feature, then the heads.
    pub dense: Vec<Row>,
    pub hashed: Vec<Row>,
    histories: Vec<u16>,
    /// The gaps so far, and the last at which a link opened.
    now: u32,
    opened: u32,
    /// The marks of the last gaps, the latest lowest.
    past: u32,
    /// The links opened, in 256ths, each fading over about 128 gaps.
    heat: u32,
    /// 1 if a link is open.
    inside: u32,
}

impl Predictor {
    pub fn new(bytes: usize, short: usize) -> Self {
        let (rows, histories) = table_lengths(bytes);
        let dense = [seeds(DENSE * 512, 8), seeds(6, 12)].concat();
        Self { short, dense, hashed: vec![Row::default(); rows], histories: vec![0; histories], ..Self::default() }
    }

    /// The gaps that a link may open in, each known by the token after it. `AHEAD` more only pad the list.
    #[inline(always)]
    fn sites(&self, text: &[u8], tokens: &[Token]) -> Vec<u32> {
        let (mut sites, mut count) = (vec![0; tokens.len()], 0);
        for (at, token) in tokens.iter().enumerate() {
            sites[count] = at as u32;
            count += usize::from(may_open(
                eight(text, token.start as usize) as u8,
                (token.end - token.start) as usize,
                self.short,
            ));
        }
        sites.truncate(count);
        sites.extend([(tokens.len() - MARGIN + 1) as u32; AHEAD + 1]);
        sites
    }

    /// Codes the marks of a piece. `decide` is given a gap, the marks that a decision asks about, and the chance that
    /// the gap has any of them. Returns the gaps that have marks, with those.
    #[inline(always)]
    pub fn code<V: Vector>(
        &mut self,
        text: &[u8],
        tokens: &[Token],
        mut decide: impl FnMut(usize, u32, u32) -> bool,
    ) -> Vec<(usize, u32)> {
        let (sites, mut marked, mut ahead) = (self.sites(text, tokens), Vec::new(), [Contexts::default(); AHEAD + 1]);
        for site in 0..AHEAD {
            ahead[site] = self.contexts(tokens, sites[site] as usize);
        }
        let (mut site, mut at) = (0, MARGIN);
        self.inside = 0;
        loop {
            // Inside a link, which may close anywhere, every gap is coded.
            at = select(self.inside > 0, at + 1, sites[site] as usize);
            if at > tokens.len() - MARGIN {
                return marked;
            }
            let contexts = if at == sites[site] as usize {
                ahead[(site + AHEAD) % (AHEAD + 1)] = self.contexts(tokens, sites[site + AHEAD] as usize);
                site += 1;
                ahead[(site - 1) % (AHEAD + 1)]
            } else {
                self.contexts(tokens, at)
            };
            let marks = self.code_gap::<V>(contexts, &tokens[at - 1..][..6], |asked, chance| decide(at, asked, chance));
            if marks > 0 {
                marked.push((at, marks));
            }
        }
    }

    /// Works out the contexts of the gap before the token `at`. Their fetching starts.
    #[inline(always)]
    fn contexts(&self, tokens: &[Token], at: usize) -> Contexts {
        let [second_before, before, this, after, second_after] = from_fn(|step| tokens[at - 2 + step]);
        let (left, right) = (mix(before.word, this.gap), mix(this.word, !this.gap));
        let two_right = mix(right ^ after.gap, after.word);
        let three_right = mix(two_right ^ second_after.gap, second_after.word);
        let keys = [
            // What happened when the same words last stood here.
            named("word-history", this.word),
            named("across-history", mix(left, this.word)),
            named("three-history", three_right),
        ];
        let mut rows = [
            // The words nearby, each with its gap.
            named("link-left", left),
            named("link-right", right),
            named("link-second-left", mix(second_before.word, before.gap ^ 1)),
            named("link-second-right", mix(after.word, after.gap ^ 2)),
        ];
        keys.iter().for_each(|&key| prefetch(&self.histories, place(key, self.histories.len())));
        for row in &mut rows {
            *row = place(*row, self.hashed.len()) as u32;
            prefetch(&self.hashed, *row as usize);
        }
        (keys, rows)
    }

    /// The values of the dense features, after those of the histories. Each is below 512.
    #[inline(always)]
    fn features(&self, tokens: &[Token]) -> [u32; DENSE - HISTORIES] {
        // The run is the words from this one on, up to four, that single spaces join.
        let (mut run, mut length, mut capitals, mut short) = (1, 0, tokens[0].word & 1, 0);
        for step in 1..5 {
            capitals = capitals * 2 + (tokens[step].word & run);
            short = short * 2 + u32::from(tokens[step - 1].end - tokens[step - 1].start == 2);
            length += run;
            run &= u32::from(tokens[step + 1].gap == SPACE);
        }
        [
            named("marks-before", self.past & 255 | self.inside << 8),
            // How long ago a link opened, and how many have of late.
            named("link-density", bits(self.now - self.opened, 15) * 16 + bits(self.heat >> 6, 7) * 2 + self.inside),
            named("link-gap", mix(tokens[1].gap, self.inside) >> 23),
            // The run's length, and the gap that ends it, which may hold a link's bar.
            named("run-end", mix(tokens[length as usize + 1].gap, length * 2 + self.inside) >> 23),
            // Which words have capitals, and which could be placeholders.
            named("run-shape", (capitals * 8 + short % 8) * 2 + self.inside),
        ]
    }

    /// Codes the marks of the gap before `tokens[1]`, and returns them.
    #[inline(always)]
    fn code_gap<V: Vector>(
        &mut self,
        (keys, hashed): Contexts,
        tokens: &[Token],
        mut decide: impl FnMut(u32, u32) -> bool,
    ) -> u32 {
        let mut values = [0; DENSE];
        for (value, key) in values.iter_mut().zip(keys) {
            let history = u32::from(self.histories[place(key, self.histories.len())]) ^ (key << 9 & 0xffff);
            *value = history * u32::from(history <= HISTORY);
        }
        values[HISTORIES..].copy_from_slice(&self.features(tokens));
        let (dense, heads) = self.dense.split_at_mut(DENSE * 512);
        let mut sum = V::splat(0);
        for (feature, value) in values.into_iter().enumerate() {
            sum = sum.add(dense[feature * 512 + value as usize % 512].load());
        }
        for row in hashed {
            sum = sum.add(self.hashed[row as usize].load());
        }
        // The least error never counts. No weight can lessen it, so in a long text without links all would run away.
        let (hidden, threshold) = (sum.gate(sum), (scatter(self.now) >> 20) as i32 | 1);
        let (mut marks, mut gradient) = (0, None);
        // First whether there is any mark, then whether the link closes, and if so whether one opens too.
        for (decision, asked) in [OPENS | CLOSES, CLOSES, OPENS].into_iter().enumerate() {
            let head = &mut heads[2 * decision + self.inside as usize];
            let chance = squash(hidden.dot(head.load()) >> 19);
            let yes = decide(asked, chance);
            let error = (i32::from(yes) * 65536 - chance as i32) >> 1;
            if error.abs() > threshold {
                let error = error.signum() * error.abs().max(SMALL);
                gradient = Some(head.load::<V>().scale(V::splat(error)).add(gradient.unwrap_or(V::splat(0))));
                head.learn(hidden.scale(V::splat((error * (80 + worn(200_000, self.now + 40_000))) >> 15)));
            }
            if !yes {
                break;
            }
            marks = [OPENS, CLOSES, OPENS | CLOSES][decision];
        }
        if let Some(gradient) = gradient {
            let (gradient, youth) = (gradient.gate(sum), worn(250_000, self.now + 40_000));
            for (feature, value) in values.into_iter().enumerate() {
                dense[feature * 512 + value as usize % 512].learn(gradient.scale(V::splat(100 + youth)));
            }
            for row in hashed {
                self.hashed[row as usize].learn(gradient.scale(V::splat(1250 + 2 * youth)));
            }
        }
        for (key, history) in keys.into_iter().zip(values) {
            let history = history.max(1) << 2 | marks;
            let slot = place(key, self.histories.len());
            self.histories[slot] = (key << 9 | history.min(256 | history & 255)) as u16;
        }
        self.note(marks, tokens[1].gap);
        marks
    }

    #[inline(always)]
    fn note(&mut self, marks: u32, gap: u32) {
        let opens = marks & OPENS;
        // A link whose brackets stayed in the text ends at them, and any link at the end of a line.
        let ends = gap.to_le_bytes().into_iter().fold(false, |ends, byte| ends | (byte == b']') | (byte == b'\n'));
        self.inside = self.inside & !(marks / CLOSES) & u32::from(!ends) | opens;
        self.opened = self.opened.max(self.now * opens);
        self.heat = self.heat - self.heat / 128 + 256 * opens;
        (self.past, self.now) = (self.past << 2 | marks, self.now + 1);
    }
}
