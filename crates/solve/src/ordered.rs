//! Work on several threads, with results handed over in order and in bounded memory.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex};
use std::thread;

struct Queue<T, C> {
    /// The next job to begin, and the next to hand over.
    begun: u64,
    handed: u64,
    is_stopped: bool,
    waiting: BTreeMap<u64, T>,
    consume: C,
}

/// Calls `consume(work(i))` for each i below `jobs`, in order, until it breaks.
///
/// Whichever thread finishes the awaited job hands it over, so one thread means one core.
pub fn in_order<T: Send>(
    jobs: u64,
    threads: usize,
    work: impl Fn(u64) -> T + Sync,
    consume: impl FnMut(T) -> ControlFlow<()> + Send,
) {
    let furthest_ahead = 4 * threads as u64;
    let queue =
        Mutex::new(Queue { begun: 0, handed: 0, is_stopped: false, waiting: BTreeMap::new(), consume });
    let moved = Condvar::new();
    let serve = || -> Option<()> {
        // However this thread ends, even by a panic in a caller's closure, the others must not wait for it.
        let _leaving = OnDrop(|| {
            if thread::panicking() {
                queue.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).is_stopped = true;
            }
            moved.notify_all();
        });
        let mut guard = queue.lock().ok()?;
        loop {
            guard =
                moved.wait_while(guard, |q| !q.is_stopped && q.begun >= q.handed + furthest_ahead).ok()?;
            let job = guard.begun;
            if guard.is_stopped || job == jobs {
                return Some(());
            }
            guard.begun += 1;
            drop(guard);
            epidtm_interrupt::checkpoint();
            let result = work(job);
            guard = queue.lock().ok()?;
            let q = &mut *guard;
            q.waiting.insert(job, result);
            while let Some(result) = q.waiting.remove(&q.handed).filter(|_| !q.is_stopped) {
                q.is_stopped = (q.consume)(result).is_break();
                q.handed += 1;
            }
            moved.notify_all();
        }
    };
    thread::scope(|scope| {
        for _ in 1..jobs.min(threads as u64) {
            // If the system refuses a thread, the others do its share.
            _ = thread::Builder::new().spawn_scoped(scope, epidtm_interrupt::shared(serve));
        }
        serve();
    });
    epidtm_interrupt::checkpoint();
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
