//! Capital flags and word codes: spells out a text from the dictionary in front of it.

use crate::base::varint;
use crate::error::{Error, Result, require};
use alloc::{vec, vec::Vec};

// A byte's role. With any other, it stands for itself.
const WORD: u8 = 1;
const LEAD: u8 = 2;
const ESCAPE: u8 = 3;
const CAPITAL: u8 = 4;
const ALL_CAPITALS: u8 = 5;
/// Added to the role of a byte that may follow a lead.
const TRAIL: u8 = 8;

/// The bits to flip in a word, in each case: plain, with a capital, and all capitals.
const FLIPS: [u128; 3] = [0, 32, u128::MAX / 255 * 32];

/// What a byte does. Every byte goes the same way, so that the loop has no branch to mispredict.
#[derive(Clone, Copy, Default)]
struct Step {
    letters: [u8; 16],
    length: u8,
    /// The bits of the case that apply to these letters, those that last beyond them, and those that this step sets.
    takes: u8,
    keeps: u8,
    sets: u8,
    /// The table of steps for the next byte.
    next: u16,
}

impl Step {
    fn writing(word: &[u8]) -> Self {
        let mut step = Self { length: word.len() as u8, ..Self::default() };
        step.letters[..word.len()].copy_from_slice(word);
        if step.letters[0].is_ascii_lowercase() {
            (step.takes, step.keeps) = (3, 2);
        }
        step
    }
}

/// Restores a text of `size` bytes.
pub fn spell_out(mut text: &[u8], size: usize) -> Result<Vec<u8>> {
    let roles = varint::take(&mut text, 256)?;
    let mut word = || {
        let length = text.iter().take(16).position(|&byte| byte == b' ').ok_or(Error::Damaged)?;
        Ok(Step::writing(&varint::take(&mut text, length + 1)?[..length]))
    };
    // Table 0 is for the start of a code, table 1 for the byte after an escape, and each lead has one of its own.
    let mut tables = vec![core::array::from_fn::<_, 256, _>(|byte| Step::writing(&[byte as u8])); 2];
    for (byte, role) in roles.iter().enumerate() {
        tables[0][byte] = match role & !TRAIL {
            WORD => word()?,
            LEAD => {
                let mut table = tables[1];
                for (step, _) in table.iter_mut().zip(roles).filter(|&(_, role)| role & TRAIL > 0) {
                    *step = word()?;
                }
                tables.push(table);
                Step { next: tables.len() as u16 - 1, keeps: 3, ..Step::default() }
            }
            ESCAPE => Step { next: 1, keeps: 3, ..Step::default() },
            CAPITAL => Step { sets: 1, ..Step::default() },
            ALL_CAPITALS => Step { sets: 2, ..Step::default() },
            _ => continue,
        };
    }
    let mut out = vec![0; size + 16];
    let (mut at, mut table, mut case) = (0, 0, 0);
    for &byte in text {
        let step = &tables[table][byte as usize];
        let room = out.get_mut(at..at + 16).ok_or(Error::Damaged)?;
        room.copy_from_slice(&(u128::from_le_bytes(step.letters) ^ FLIPS[(case & step.takes) as usize]).to_le_bytes());
        case = case & step.keeps | step.sets;
        at += step.length as usize;
        table = step.next as usize;
    }
    out.truncate(size);
    require(at == size).map(|_| out)
}
