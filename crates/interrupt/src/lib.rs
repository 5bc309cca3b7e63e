//! Stops long work from outside, for a host that lives on after Ctrl-C.
//!
//! Work is ended by unwinding, so no result needs a case for it. Whatever outlives the work must therefore be
//! sound at each [`checkpoint`], and must not be behind a lock that is held there.
//!
//! ```
//! use epidtm_interrupt::{checkpoint, watched};
//!
//! assert_eq!(watched(std::sync::Arc::new(|| false), checkpoint), Some(()));
//! assert_eq!(watched(std::sync::Arc::new(|| true), checkpoint), None);
//! ```

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// Tells whether to stop. Once it has said so, it must go on saying so.
pub type Watch = Arc<dyn Fn() -> bool + Send + Sync>;

thread_local! {
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
}

struct Stopped;

/// The work's result, unless it was stopped.
pub fn watched<T>(watch: Watch, work: impl FnOnce() -> T) -> Option<T> {
    under(Some(watch), work)
}

/// Work for another thread, under this one's watch. Whoever waits for it must then pass a [`checkpoint`].
pub fn shared<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> Option<T> {
    let watch = WATCH.take();
    WATCH.set(watch.clone());
    move || under(watch, work)
}

/// Stops if the watch says so. It takes some nanoseconds.
pub fn checkpoint() {
    // The watch may itself begin other work, so it is not borrowed.
    let Some(watch) = WATCH.take() else { return };
    if watch() {
        stop();
    }
    WATCH.set(Some(watch));
}

/// Leaves the work at once. Unlike a panic, this prints nothing.
pub fn stop() -> ! {
    resume_unwind(Box::new(Stopped))
}

fn under<T>(watch: Option<Watch>, work: impl FnOnce() -> T) -> Option<T> {
    let outer = WATCH.replace(watch);
    let result = catch_unwind(AssertUnwindSafe(work));
    WATCH.set(outer);
    result.map_err(|cause| cause.downcast::<Stopped>().unwrap_or_else(|panic| resume_unwind(panic))).ok()
}
