//! Runs jobs on a fixed number of threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use anyhow::{Context, Result};

use terminal::stop;

/// Applies `work` to each item, starting them in order, and returns the results in that order.
/// After an error no more are started. `work` also gets the number of the worker that runs it.
pub fn map<T: Sync, R: Send>(
    items: &[T],
    jobs: usize,
    work: impl Fn(&T, usize) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let count = jobs.min(items.len());
    let serve = |worker| {
        #[cfg(target_os = "linux")]
        keep_to_one_core(worker, count);
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, SeqCst);
            let Some(item) = items.get(index) else { return done };
            let result = stop::check_for_stop().and_then(|()| work(item, worker));
            if result.is_err() {
                next.store(items.len(), SeqCst);
            }
            done.push((index, result));
        }
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let start = |worker| thread::Builder::new().spawn_scoped(scope, move || serve(worker));
        let workers: Vec<_> =
            (0..count).map(start).collect::<Result<_, _>>().context("cannot start a thread")?;
        anyhow::Ok(
            workers
                .into_iter()
                .flat_map(|worker| worker.join().expect("a worker panicked"))
                .collect(),
        )
    })?;
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// If the workers fill every core, gives this one a core of its own, which its children inherit.
///
/// QEMU wakes its idle main thread each time that a guest sets a timer. As a batch job on one core, that
/// thread waits its turn and serves many wake-ups at once, which saves a third of a test's time.
#[cfg(target_os = "linux")]
fn keep_to_one_core(worker: usize, workers: usize) {
    use rustix::thread::{CpuSet, gettid, sched_getaffinity, sched_setaffinity};
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let cores: Vec<_> = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).collect();
    if workers >= cores.len() {
        let (mut own, id) = (CpuSet::new(), gettid().as_raw_nonzero().to_string());
        own.set(cores[worker % cores.len()]);
        // Where either fails, tests only take longer.
        let _ = sched_setaffinity(None, &own);
        setup::programs::ask("chrt".as_ref(), &["--batch", "--pid", "0", &id]);
    }
}
