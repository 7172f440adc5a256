//! Reports the walks of a block's side streams, which run at once, as one pass of [`Stage::Digits`].

use crate::host::{Host, Stage};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct SideProgress<'a> {
    host: &'a dyn Host,
    done: AtomicUsize,
    total: usize,
}

impl<'a> SideProgress<'a> {
    pub fn start(host: &'a dyn Host, streams: &[Vec<u8>]) -> Self {
        let total = streams.iter().map(Vec::len).sum();
        host.progress(Stage::Digits, 0, total);
        Self { host, done: AtomicUsize::new(0), total }
    }

    /// The host for one of the streams.
    pub fn stream(&self) -> impl Host {
        Stream { all: self, walked: AtomicUsize::new(0) }
    }
}

struct Stream<'a> {
    all: &'a SideProgress<'a>,
    walked: AtomicUsize,
}

impl Host for Stream<'_> {
    fn progress(&self, stage: Stage, done: usize, _total: usize) {
        let step = if stage == Stage::Walk { done.saturating_sub(self.walked.fetch_max(done, Relaxed)) } else { 0 };
        if step > 0 {
            self.all.host.progress(Stage::Digits, self.all.done.fetch_add(step, Relaxed) + step, self.all.total);
        }
    }

    fn allows_vectors(&self) -> bool {
        self.all.host.allows_vectors()
    }
}
