//! The second edition's word codes, whose classes are free: any number of words may share a lead and a trail, and
//! small letters between the two tell them apart.

mod census;
mod classes;

use super::token::Word;
use super::{ALL_CAPITALS, CAPITAL, ESCAPE, FEWEST_WORDS, LEAD, LITERAL, TRAIL, WORD, spare_bytes};
use census::{Census, PART, Use};
use classes::{MOST_CLASSES, classify};
use rayon::prelude::*;

/// A word with fewer fresh uses than this does not repay its place in the dictionary.
const FEWEST_USES: u32 = 6;
/// With these, the single bytes and the empty cells, a dictionary is within the format's limit of 2^17 words.
const MOST_WORDS: usize = 120_000;
/// A word with a capital gets a byte of its own, and needs no flag, if one token in so many is that word.
const TOKENS_PER_CAPITALISED: usize = 300;

/// The bytes for a token in one case, flag and all, and in the last byte their number. That is 0 if they do not fit.
type Code = [u8; 8];

struct Dictionary {
    roles: [u8; 256],
    escape: u8,
    /// The flag for each case but the plain one.
    flags: [u8; 2],
    /// For each entry of the census, its code in each case.
    codes: Vec<[Code; 3]>,
    /// The roles and the words, as the decoder reads them.
    header: Vec<u8>,
}

/// The dictionary, then the parts of the respelled text.
pub fn respell(text: &[u8], frequencies: &[u32; 256]) -> Option<Vec<Vec<u8>>> {
    // With so few letters the codes cannot pay, and the census would be wasted.
    let letters = (0..=255u8).filter(u8::is_ascii_alphabetic).map(|byte| frequencies[usize::from(byte)] as usize);
    if letters.sum::<usize>() < text.len() / 10 {
        return None;
    }
    let census = Census::new(text);
    let dictionary = Dictionary::choose(&census, spare_bytes(frequencies, text.len()), text.len())?;
    let pairs = census.parts.into_par_iter().zip(text.par_chunks(PART));
    let mut parts: Vec<_> = pairs.map(|(uses, text)| dictionary.apply(&uses, text)).collect();
    parts.insert(0, dictionary.header);
    Some(parts)
}

impl Dictionary {
    fn choose(census: &Census, mut spare: Vec<u8>, size: usize) -> Option<Self> {
        let (entries, ranked) = (&census.entries, census.ranked(FEWEST_USES));
        let length = |entry: usize| entries[entry].word.length();
        let tokens: usize = census.parts.iter().map(Vec::len).sum();

        // The bytes take their roles in a fixed order, so that the starting weights can know them.
        spare.sort_unstable();
        let (&mut [escape, capital, all_capitals], spare) = spare.split_first_chunk_mut()?;
        let room = MOST_CLASSES.min(spare.len() * 3 / 8);
        let (single_bytes, class_bytes) = spare.split_at(spare.len() - 2 * room);

        let mut words: Vec<usize> = ranked.iter().copied().filter(|&entry| length(entry) > 1).collect();
        let is_common =
            |&(entry, case): &(usize, usize)| entries[entry].uses[case] as usize > tokens / TOKENS_PER_CAPITALISED;
        let capitalised = words.iter().flat_map(|&entry| [(entry, 1), (entry, 2)]).filter(is_common);
        let capitalised: Vec<_> = capitalised.take(single_bytes.len() / 4).collect();
        let plain = words.drain(..words.len().min(single_bytes.len() - capitalised.len()));
        let singles: Vec<_> = plain.map(|entry| (entry, 0)).chain(capitalised).collect();
        words.retain(|&entry| length(entry) > 2);
        words.truncate(MOST_WORDS);

        let uses = |entry: usize| entries[entry].uses.iter().sum::<u32>() as usize;
        let coded = singles.iter().filter(|single| single.1 == 0).map(|&(entry, _)| (entry, 1));
        let coded = coded.chain(words.iter().map(|&entry| (entry, 2)));
        let saved: usize = coded.map(|(entry, code)| (length(entry) - code) * uses(entry)).sum();
        let flags: usize = entries.iter().map(|entry| (entry.uses[1] + entry.uses[2]) as usize).sum();
        // Where the text hardly shrinks, the flags and the dictionary cost more than the codes gain.
        if singles.len() + words.len() < FEWEST_WORDS || saved < flags + size / 20 {
            return None;
        }

        let classes = room.min((2 * words.len()).isqrt()).min(words.len());
        let [leads, trails] = [0, room].map(|first| &class_bytes[first..][..classes]);
        let mut roles = [LITERAL; 256];
        for (bytes, role) in [
            (&single_bytes[..singles.len()], WORD),
            (leads, LEAD),
            (trails, TRAIL),
            (&[escape], ESCAPE),
            (&[capital], CAPITAL),
            (&[all_capitals], ALL_CAPITALS),
        ] {
            bytes.iter().for_each(|&byte| roles[usize::from(byte)] = role);
        }
        let mut this =
            Self { roles, escape, flags: [capital, all_capitals], codes: Vec::new(), header: roles.to_vec() };
        this.codes = entries.par_iter().map(|entry| this.in_each_case(&this.literal(entry.word))).collect();

        let mut cells = vec![Vec::new(); classes * classes];
        for (&entry, [lead, trail]) in words.iter().zip(classify(&words, classes, &ranked, census)) {
            cells[usize::from(lead) * classes + usize::from(trail)].push(entry);
        }
        let mut cell_words = Vec::new();
        for (place, cell) in cells.iter().enumerate() {
            for (number, &entry) in cell.iter().enumerate() {
                let code = [&[leads[place / classes]], &middles(number)[..], &[trails[place % classes]]].concat();
                this.codes[entry] = this.in_each_case(&code);
                cell_words.extend((number > 0).then_some(b' ').into_iter().chain(entries[entry].word.bytes()));
            }
            cell_words.push(b'\n');
        }
        for (&(entry, case), &byte) in singles.iter().zip(single_bytes) {
            let mut spelling: Vec<u8> = entries[entry].word.bytes().collect();
            spelling[..[0, 1, length(entry)][case]].make_ascii_uppercase();
            this.header.extend(spelling.into_iter().chain([b'\n']));
            match case {
                0 => this.codes[entry] = this.in_each_case(&[byte]),
                _ => this.codes[entry][case] = this.in_each_case(&[byte])[0],
            }
        }
        this.header.extend(cell_words);
        Some(this)
    }

    fn literal(&self, word: Word) -> Vec<u8> {
        let mut bytes = Vec::new();
        word.bytes().for_each(|byte| self.push_literal(&mut bytes, byte));
        bytes
    }

    fn push_literal(&self, out: &mut Vec<u8>, byte: u8) {
        if self.roles[usize::from(byte)] & !TRAIL != LITERAL {
            out.push(self.escape);
        }
        out.push(byte);
    }

    fn in_each_case(&self, bytes: &[u8]) -> [Code; 3] {
        [&[], &self.flags[..1], &self.flags[1..]].map(|flag| {
            let (mut code, length) = ([0; 8], flag.len() + bytes.len());
            if !bytes.is_empty() && length < code.len() {
                code.iter_mut().zip(flag.iter().chain(bytes)).for_each(|(place, &byte)| *place = byte);
                code[7] = length as u8;
            }
            code
        })
    }

    fn apply(&self, uses: &[Use], text: &[u8]) -> Vec<u8> {
        let (mut out, mut at) = (Vec::with_capacity(text.len()), 0);
        for used in uses {
            let code = &self.codes[used.entry()][used.case()];
            if code[7] > 0 {
                // What may not be wanted is written and then cut off, which takes no branch.
                out.extend_from_slice(code);
                out.truncate(out.len() - 8 + usize::from(code[7]));
            } else {
                out.extend(self.flags.get(used.case().wrapping_sub(1)));
                text[at..][..used.length()]
                    .iter()
                    .for_each(|byte| self.push_literal(&mut out, byte.to_ascii_lowercase()));
            }
            out.push(b' ');
            out.truncate(out.len() - usize::from(!used.is_spaced()));
            at += used.length() + usize::from(used.is_spaced());
        }
        out
    }
}

/// The letters that tell the words of a cell apart: none, then a to z, then aa, ab and so on.
fn middles(number: usize) -> Vec<u8> {
    number.checked_sub(1).map_or(Vec::new(), |rest| [middles(rest / 26), vec![b'a' + (rest % 26) as u8]].concat())
}
