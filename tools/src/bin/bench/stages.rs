//! The time by stage, heard through the libraries' hosts, and what it suggests for eight cores.

use anyhow::{Result, ensure};
use stc_decoder::{Job, Limits};
use stc_encoder::Options;
use std::fmt::Debug;
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

/// The number of cores that the estimates are for.
const CORES: usize = 8;

pub fn print(input: &[u8], options: &Options, threads: usize) -> Result<()> {
    let archive = print_encoder(input, options, threads)?;
    print_decoder(&archive, input)
}

/// Fits Amdahl's law to the times on one thread and on `threads`, and returns the archive.
fn print_encoder(input: &[u8], options: &Options, threads: usize) -> Result<Vec<u8>> {
    let time = |threads| -> Result<_> {
        let (watch, start, mut archive) = (Stopwatch::default(), Instant::now(), Vec::new());
        stc_encoder::encode_stream(input, &mut archive, &options.clone().threads(threads)?, &watch)?;
        Ok((start.elapsed().as_secs_f64(), watch, archive))
    };
    let (alone, alone_watch, archive) = time(1)?;
    let (together, together_watch, same_archive) = time(threads)?;
    ensure!(archive == same_archive, "the archive depends on the number of threads");

    println!("\nencoder, seconds by stage (one run; on threads, the digits overlap the other stages)");
    println!("{:<16}{:>12}{:>12}", "threads", 1, threads);
    for stage in &alone_watch.lock().stages {
        println!("{:<16}{:>12.2}{:>12.2}", stage.name, stage.seconds, together_watch.lock().stage(&stage.name).seconds);
    }
    println!(
        "{:<16}{:>12.2}\n{:<16}{alone:>12.2}{together:>12.2}",
        "other",
        alone - alone_watch.lock().sum(|stage| stage.seconds),
        "all"
    );
    if threads == 1 {
        println!("the serial share needs a second core");
        return Ok(archive);
    }
    let serial = serial_share(alone / together, threads);
    let speed_up = 1.0 / (serial + (1.0 - serial) / CORES as f64);
    println!(
        "serial share {:.0}%; ESTIMATED speed-up on {CORES} cores, given {CORES} lanes or more: {speed_up:.1}",
        100.0 * serial
    );
    Ok(archive)
}

/// The share of the work that would have to be serial to explain a speed-up.
fn serial_share(speed_up: f64, threads: usize) -> f64 {
    ((threads as f64 / speed_up - 1.0) / (threads - 1) as f64).clamp(0.0, 1.0)
}

/// Decodes on one thread, and works out how long each batch of jobs would take on `CORES`.
fn print_decoder(mut archive: &[u8], input: &[u8]) -> Result<()> {
    let (watch, start, mut blocks) = (Stopwatch::default(), Instant::now(), Vec::new());
    let read = |length: usize| Ok(archive.split_off(..length.min(archive.len())).unwrap_or_default().to_vec());
    let write = |block| {
        watch.lock().stop_all();
        blocks.push(block);
        Ok(())
    };
    stc_decoder::decode_stream::<anyhow::Error>(read, write, Limits::default(), &watch)?;
    let all = start.elapsed().as_secs_f64();
    ensure!(blocks.iter().flatten().eq(input), "the round trip failed");

    let times = watch.lock();
    println!("\ndecoder, seconds by stage (one run, on one thread; the last column is an ESTIMATE)");
    println!("{:<16}{:>12}{:>12}{:>12}", "", "1 thread", "serial", format!("{CORES} cores"));
    let row = |name: &str, seconds: f64, shared: f64, spread: f64| {
        println!("{name:<16}{seconds:>12.2}{:>12.2}{:>12.2}", seconds - shared, seconds - shared + spread);
    };
    times.stages.iter().for_each(|stage| row(&stage.name, stage.seconds, stage.shared, stage.spread));
    row("other", all - times.sum(|stage| stage.seconds), 0.0, 0.0);
    let (shared, spread) = (times.sum(|stage| stage.shared), times.sum(|stage| stage.spread));
    row("all", all, shared, spread);
    let (serial, speed_up) = (100.0 * (1.0 - shared / all), all / (all - shared + spread));
    println!(
        "serial share {serial:.0}%; ESTIMATED speed-up on {CORES} cores, with this archive's lanes: {speed_up:.1}"
    );
    Ok(())
}

/// The time that jobs take on `CORES`, when each goes to the core that is free first.
fn spread_over_cores(jobs: &[f64]) -> f64 {
    let mut cores = [0.0; CORES];
    for job in jobs {
        cores.sort_by(f64::total_cmp);
        cores[0] += job;
    }
    cores.into_iter().fold(0.0, f64::max)
}

#[derive(Default)]
struct StageTime {
    name: String,
    running_since: Option<Instant>,
    seconds: f64,
    /// The part of `seconds` spent in jobs that could have run beside others.
    shared: f64,
    /// What those jobs would take on `CORES`.
    spread: f64,
}

impl StageTime {
    fn stop(&mut self) {
        self.seconds += self.running_since.take().map_or(0.0, |start| start.elapsed().as_secs_f64());
    }
}

#[derive(Default)]
struct Times {
    stages: Vec<StageTime>,
    batches_started: u64,
}

impl Times {
    fn stage(&mut self, name: &str) -> &mut StageTime {
        let index = self.stages.iter().position(|stage| stage.name == name).unwrap_or_else(|| {
            self.stages.push(StageTime { name: name.into(), ..StageTime::default() });
            self.stages.len() - 1
        });
        &mut self.stages[index]
    }

    fn sum(&self, figure: fn(&StageTime) -> f64) -> f64 {
        self.stages.iter().map(figure).sum()
    }

    fn stop_all(&mut self) {
        self.stages.iter_mut().for_each(StageTime::stop);
    }
}

#[derive(Default)]
struct Stopwatch(Mutex<Times>);

impl Stopwatch {
    fn lock(&self) -> MutexGuard<'_, Times> {
        self.0.lock().expect("no holder of the lock panics")
    }
}

fn name_of(stage: impl Debug) -> String {
    format!("{stage:?}")
}

impl stc_encoder::Host for Stopwatch {
    fn progress(&self, stage: stc_encoder::Stage, done: usize, total: usize) {
        let mut times = self.lock();
        let stage = times.stage(&name_of(stage));
        if done == total {
            stage.stop();
        } else if done == 0 {
            stage.running_since.get_or_insert_with(Instant::now);
        }
    }
}

impl stc_decoder::Host for Stopwatch {
    fn run(&self, jobs: Vec<Job>) {
        self.lock().batches_started += 1;
        let batch = self.lock().batches_started;
        let time = |job: Job| {
            let start = Instant::now();
            job();
            start.elapsed().as_secs_f64()
        };
        let seconds: Vec<_> = jobs.into_iter().map(time).collect();
        let mut times = self.lock();
        // Of batches within batches, only the inner ones count as shared, which errs on the slow side.
        let is_shared = seconds.len() > 1 && times.batches_started == batch;
        if let Some(stage) = times.stages.iter_mut().find(|stage| is_shared && stage.running_since.is_some()) {
            stage.shared += seconds.iter().sum::<f64>();
            stage.spread += spread_over_cores(&seconds);
        }
    }

    /// The decoder's stages follow one another, so each lasts until the next.
    fn progress(&self, stage: stc_decoder::Stage, _done: usize, _total: usize) {
        let mut times = self.lock();
        times.stop_all();
        times.stage(&name_of(stage)).running_since = Some(Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_serial_share_inverts_amdahls_law() {
        assert_eq!([2.0, 1.6, 1.0, 0.9].map(|speed_up| serial_share(speed_up, 2)), [0.0, 0.25, 1.0, 1.0]);
    }

    #[test]
    fn the_longest_job_and_the_ninth_hold_a_batch_up() {
        assert_eq!(spread_over_cores(&[1.0, 5.0, 1.0]), 5.0);
        assert_eq!([8, 9].map(|jobs| spread_over_cores(&vec![1.0; jobs])), [1.0, 2.0]);
    }
}
