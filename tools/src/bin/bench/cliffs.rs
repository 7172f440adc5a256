//! Inputs on which suffix sorting, the walk or the digit model could fall off a cliff.

use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::iter;
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Cliff {
    OneByte,
    TwoBytePeriod,
    FibonacciWord,
    TextTwice,
    RandomBytes,
    OnlyDigits,
    OneAndSpace,
}

pub const ALL: [Cliff; 7] = {
    use Cliff::*;
    [OneByte, TwoBytePeriod, FibonacciWord, TextTwice, RandomBytes, OnlyDigits, OneAndSpace]
};

impl Cliff {
    pub fn name(self) -> &'static str {
        match self {
            Self::OneByte => "one byte",
            Self::TwoBytePeriod => "two-byte period",
            Self::FibonacciWord => "Fibonacci word",
            Self::TextTwice => "text twice",
            Self::RandomBytes => "random bytes",
            Self::OnlyDigits => "only digits",
            Self::OneAndSpace => "\"1 \" repeated",
        }
    }

    /// Writes `size` bytes, an even number, without holding them in memory.
    pub fn write(self, path: &Path, size: u64, text: &Path) -> Result<()> {
        let mut file = BufWriter::new(File::create(path)?);
        let mut write = |bytes: &mut dyn Iterator<Item = u8>| {
            bytes.take(size as usize).try_for_each(|byte| file.write_all(&[byte]))
        };
        match self {
            Self::OneByte => write(&mut iter::repeat(b'a'))?,
            Self::TwoBytePeriod => write(&mut b"ab".iter().copied().cycle())?,
            Self::FibonacciWord => write(&mut fibonacci_word())?,
            Self::RandomBytes => write(&mut random().map(|number| number as u8))?,
            Self::OnlyDigits => write(&mut random().map(|number| b'0' + (number % 10) as u8))?,
            Self::OneAndSpace => write(&mut b"1 ".iter().copied().cycle())?,
            Self::TextTwice => {
                for _ in 0..2 {
                    let copied = io::copy(&mut File::open(text)?.take(size / 2), &mut file)?;
                    ensure!(copied == size / 2, "\"text twice\" needs {} bytes of {}", size / 2, text.display());
                }
            }
        }
        Ok(file.flush()?)
    }
}

/// The letter at place n is the last digit of n as a sum of Fibonacci numbers, no two of them neighbours.
fn fibonacci_word() -> impl Iterator<Item = u8> {
    let next_sum = |&sum: &u64| {
        let filled = sum | sum >> 1;
        Some((filled + 1) & !(sum >> 1))
    };
    iter::successors(Some(0), next_sum).map(|sum| b'a' + (sum & 1) as u8)
}

/// The high halves of a seeded linear congruential generator (Knuth's MMIX constants).
fn random() -> impl Iterator<Item = u32> {
    let step =
        |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    iter::successors(Some(1), step).map(|state| (state >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fibonacci_word_is_each_word_followed_by_the_one_before() {
        let (mut before, mut word) = (b"a".to_vec(), b"ab".to_vec());
        while word.len() < 10_000 {
            (before, word) = (word.clone(), [word, before].concat());
        }
        assert!(fibonacci_word().take(word.len()).eq(word));
    }
}
