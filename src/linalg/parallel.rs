//! Independent jobs on several threads, where there are threads.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// A job calls this now and then, and gives up once it returns false.
type KeepGoing<'a> = &'a mut dyn FnMut() -> bool;

/// Runs `job` for the numbers below `count`, on up to `threads` threads, and returns the results in
/// order, up to the first error. Only this thread calls `keep_going`, with the number of its job.
pub(crate) fn parallel_map<T: Send, E: Send>(
    count: usize,
    threads: usize,
    job: &(dyn Fn(usize, KeepGoing) -> Result<T, E> + Sync),
    keep_going: &mut dyn FnMut(usize) -> bool,
) -> Result<Vec<T>, E> {
    let (next, cancelled) = (AtomicUsize::new(0), AtomicBool::new(false));
    let work = |keep_going: &mut dyn FnMut(usize) -> bool| {
        let mut results = Vec::new();
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= count {
                return results;
            }
            let result = job(index, &mut || keep_going(index));
            // Earlier jobs run on, so the first error is the same however the threads are timed.
            if result.is_err() {
                next.store(count, Relaxed);
            }
            results.push((index, result));
        }
    };
    let mut lead = || {
        work(&mut |index| {
            let goes_on = !cancelled.load(Relaxed) && keep_going(index);
            cancelled.store(!goes_on, Relaxed);
            goes_on
        })
    };

    #[cfg(target_arch = "wasm32")]
    let (results, _) = (lead(), threads);
    #[cfg(not(target_arch = "wasm32"))]
    let results = std::thread::scope(|scope| {
        use super::Work;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads > 1 { threads.min(cores()) } else { 1 };
        let help = || (work(&mut |_| !cancelled.load(Relaxed)), Work::so_far());
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (1..threads.min(count)).filter_map(spawn).collect();
        let mut results = lead();
        for helper in helpers {
            let (theirs, done) = helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            results.extend(theirs);
            Work::count(|work| *work += done);
        }
        results.sort_unstable_by_key(|result| result.0);
        results
    });
    results.into_iter().map(|result| result.1).collect()
}
