//! Long jobs that are left to other threads, and can be taken back until one of those has begun them.

use rayon::Scope;
use std::collections::VecDeque;
use std::sync::Mutex;

type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

#[derive(Default)]
pub struct Backlog<'a>(Mutex<VecDeque<Job<'a>>>);

impl<'a> Backlog<'a> {
    /// Leaves `job` to the first thread that is free. Without other threads it is done at once, which frees what it holds.
    pub fn add<'scope>(&'scope self, scope: &Scope<'scope>, job: impl FnOnce() + Send + 'a) {
        if rayon::current_num_threads() == 1 {
            return job();
        }
        self.with(|jobs| jobs.push_back(Box::new(job)));
        scope.spawn(|_| self.with(VecDeque::pop_front).into_iter().for_each(|job| job()));
    }

    /// Does the jobs that no thread has begun, from the latest.
    pub fn clear(&self) {
        while let Some(job) = self.with(VecDeque::pop_back) {
            job();
        }
    }

    fn with<T>(&self, change: impl FnOnce(&mut VecDeque<Job<'a>>) -> T) -> T {
        change(&mut self.0.lock().expect("no job runs under the lock"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn clearing_takes_back_just_the_jobs_that_no_thread_has_begun() {
        let (done, meeting) = (&Mutex::new(Vec::new()), &Barrier::new(2));
        let backlog = Backlog::default();
        rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().scope(|scope| {
            backlog.add(scope, || {
                meeting.wait();
                meeting.wait();
                done.lock().unwrap().push(0);
            });
            meeting.wait();
            (1..3).for_each(|job| backlog.add(scope, move || done.lock().unwrap().push(job)));
            backlog.clear();
            meeting.wait();
        });
        assert_eq!(*done.lock().unwrap(), [2, 1, 0]);
    }
}
