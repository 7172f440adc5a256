//! How much of a block's work is done. Stages may overlap and repeat, so each is followed on its own.

use stc_encoder::{Stage, Transform};

// What a pass of each stage costs for a byte of the block, in rough nanoseconds. Only the proportions count.
const WORDS: f64 = 20.0;
const BWT: f64 = 60.0;
const WALK: f64 = 200.0;
const ECHOES: f64 = 60.0;
/// For a digit, not for a byte.
const DIGIT: f64 = 1000.0;

#[derive(Default)]
pub struct Work {
    words: Part,
    bwt: Part,
    walk: Part,
    digits: Part,
    echoes: Part,
}

#[derive(Default)]
struct Part {
    cost_of_a_pass: f64,
    passes: usize,
    /// The passes before the latest.
    earlier_passes: usize,
    /// How much of the latest is done.
    latest: f64,
}

impl Work {
    pub fn plan(transforms: &[Transform], bytes: u64, digits: u64) -> Self {
        let (mut whole, mut split, mut echoed) = (0, 0, 0);
        for transform in transforms {
            match transform {
                Transform::None => whole += 1,
                Transform::Raw | Transform::Packed | Transform::Sorted | Transform::Paper | Transform::Model => {
                    split += 1
                }
                _ => echoed += 1,
            }
        }
        let main_streams = whole + usize::from(split > 0) + echoed;
        let part =
            |cost: f64, amount: u64, passes| Part { cost_of_a_pass: cost * amount as f64, passes, ..Part::default() };
        Self {
            words: part(WORDS, bytes, main_streams),
            bwt: part(BWT, bytes, main_streams),
            walk: part(WALK, bytes, main_streams),
            digits: part(DIGIT, digits, split + echoed),
            echoes: part(ECHOES, bytes, echoed),
        }
    }

    pub fn hear(&mut self, stage: Stage, done: usize, total: usize) {
        let part = match stage {
            Stage::Choice => return,
            Stage::Words => &mut self.words,
            Stage::Bwt => &mut self.bwt,
            Stage::Walk => &mut self.walk,
            Stage::Digits => &mut self.digits,
            _ => &mut self.echoes,
        };
        if done == 0 && part.latest >= 1.0 {
            (part.earlier_passes, part.latest) = (part.earlier_passes + 1, 0.0);
        }
        part.latest = part.latest.max(if done < total { done as f64 / total as f64 } else { 1.0 });
    }

    /// From 0 to 1.
    pub fn share_done(&self) -> f64 {
        let (mut done, mut all) = (0.0, 0.0);
        for part in [&self.words, &self.bwt, &self.walk, &self.digits, &self.echoes] {
            done += part.cost_of_a_pass * (part.earlier_passes as f64 + part.latest).min(part.passes as f64);
            all += part.cost_of_a_pass * part.passes as f64;
        }
        if all > 0.0 { done / all } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use stc_encoder::{Host, Options, encode_stream};
    use std::sync::Mutex;

    struct Recorder {
        bytes: u64,
        digits: u64,
        work: Mutex<(Work, Vec<f64>)>,
    }

    impl Host for Recorder {
        fn plan(&self, transforms: &[Transform]) {
            self.work.lock().unwrap().0 = Work::plan(transforms, self.bytes, self.digits);
        }

        fn progress(&self, stage: Stage, done: usize, total: usize) {
            let (work, shares) = &mut *self.work.lock().unwrap();
            work.hear(stage, done, total);
            shares.push(work.share_done());
        }
    }

    #[test]
    fn the_plan_is_done_when_the_library_is_and_no_sooner() {
        let text: String = (0..1500).map(|row| format!("row {} of the table\n", row * 7)).collect();
        let digits = text.bytes().filter(u8::is_ascii_digit).count() as u64;
        for &transform in Transform::ALL {
            let recorder = Recorder { bytes: text.len() as u64, digits, work: Mutex::default() };
            encode_stream(text.as_bytes(), std::io::sink(), &Options::default().transform(transform), &recorder)
                .unwrap();
            let shares = recorder.work.into_inner().unwrap().1;
            let at_the_end = shares.iter().filter(|&&share| share == 1.0).count();
            assert!(shares.is_sorted() && (1..=2).contains(&at_the_end), "{transform}: {shares:?}");
        }
    }
}
