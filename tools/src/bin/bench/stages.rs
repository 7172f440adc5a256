//! The time by stage on one thread, heard through the libraries' hosts.

use anyhow::{Result, ensure};
use stc_decoder::Limits;
use stc_encoder::Options;
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

/// The row for the time that no stage claims.
const OTHER: &str = "other";

pub fn print(input: &[u8], options: Options) -> Result<()> {
    let (watch, mut archive) = (Stopwatch::start(), Vec::new());
    stc_encoder::encode_stream(input, &mut archive, &options.threads(1)?, &watch)?;
    watch.print("encoder");

    let (watch, mut archive, mut blocks) = (Stopwatch::start(), &archive[..], Vec::new());
    let read = |length: usize| Ok(archive.split_off(..length.min(archive.len())).unwrap_or_default().to_vec());
    let write = |block| {
        watch.charge().open.clear();
        blocks.push(block);
        Ok(())
    };
    stc_decoder::decode_stream::<anyhow::Error>(read, write, Limits::default(), &watch)?;
    watch.print("decoder");
    ensure!(blocks.iter().flatten().eq(input), "the round trip failed");
    Ok(())
}

/// Each moment belongs to the unfinished stage that spoke last. So stages may overlap, and still sum to the whole.
#[derive(Default)]
struct Times {
    seconds: Vec<(String, f64)>,
    /// The unfinished stages, the latest to speak last.
    open: Vec<String>,
    charged: f64,
}

impl Times {
    fn charge_until(&mut self, now: f64) {
        let (name, seconds) = (self.open.last().map_or(OTHER, String::as_str), now - self.charged);
        match self.seconds.iter_mut().find(|row| row.0 == name) {
            Some(row) => row.1 += seconds,
            None => self.seconds.push((name.to_owned(), seconds)),
        }
        self.charged = now;
    }

    fn hear(&mut self, stage: String, is_finished: bool) {
        self.open.retain(|open| *open != stage);
        self.open.extend((!is_finished).then_some(stage));
    }
}

struct Stopwatch {
    start: Instant,
    times: Mutex<Times>,
}

impl Stopwatch {
    fn start() -> Self {
        Self { start: Instant::now(), times: Mutex::default() }
    }

    /// The times, brought up to now.
    fn charge(&self) -> MutexGuard<'_, Times> {
        let mut times = self.times.lock().expect("no holder of the lock panics");
        times.charge_until(self.start.elapsed().as_secs_f64());
        times
    }

    fn print(&self, program: &str) {
        let mut times = self.charge();
        times.seconds.sort_by_key(|row| row.0 == OTHER);
        println!("\n{program}, by stage (one run, on one thread)\n{:<16}{:>10}{:>8}", "", "seconds", "share");
        for (name, seconds) in times.seconds.iter().chain([&("all".to_owned(), times.charged)]) {
            println!("{name:<16}{seconds:>10.2}{:>7.0}%", 100.0 * seconds / times.charged);
        }
    }
}

impl stc_encoder::Host for Stopwatch {
    fn progress(&self, stage: stc_encoder::Stage, done: usize, total: usize) {
        self.charge().hear(format!("{stage:?}"), done == total);
    }
}

impl stc_decoder::Host for Stopwatch {
    /// The decoder's stages need not report their ends, so each lasts until another speaks.
    fn progress(&self, stage: stc_decoder::Stage, _done: usize, _total: usize) {
        self.charge().open = vec![format!("{stage:?}")];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stage_within_another_is_counted_once() {
        let mut times = Times::default();
        for (now, stage, is_finished) in
            [(1, "outer", false), (3, "inner", false), (8, "inner", true), (9, "outer", true)]
        {
            times.charge_until(now.into());
            times.hear(stage.to_owned(), is_finished);
        }
        times.charge_until(10.0);
        assert_eq!(
            times.seconds,
            [(OTHER, 2.0), ("outer", 3.0), ("inner", 5.0)].map(|(name, seconds)| (name.into(), seconds))
        );
    }
}
