//! Runs many searches in lock-step, so that their predictions fill the solver's lanes, and on several threads.
//!
//! A search is an `async` function, and waits only in [`Lane::predict`]. It thus reads as the loop that it is.

use std::cell::Cell;
use std::future::poll_fn;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll, Waker};
use std::thread;

/// The expected value of each datum, series after series.
#[derive(Clone, Debug, Default)]
pub struct Prediction {
    pub means: Vec<f64>,
    /// For each mean in turn, its derivative by each parameter.
    pub slopes: Vec<f64>,
}

pub trait Predictor: Sync {
    /// How many points cost hardly more than one.
    fn lanes(&self) -> usize;

    /// A prediction for each list of values, or `None` where the model fails. No point may affect another.
    fn predict(&self, points: &[Vec<f64>]) -> Vec<Option<Prediction>>;
}

/// A task's place in the batches.
#[derive(Default)]
pub(crate) struct Lane {
    asked: Cell<Vec<f64>>,
    answer: Cell<Option<Option<Prediction>>>,
}

impl Lane {
    pub async fn predict(&self, values: Vec<f64>) -> Option<Prediction> {
        self.asked.set(values);
        poll_fn(|_| self.answer.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

/// The results of the tasks numbered below `count`, in order.
pub(crate) fn together<T: Send>(
    predictor: &dyn Predictor,
    threads: usize,
    count: usize,
    task: impl AsyncFn(usize, &Lane) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count);
    let serve = || {
        let lanes: Vec<Lane> = (0..predictor.lanes()).map(|_| Lane::default()).collect();
        let work = async |lane: &Lane| {
            let mut done = Vec::new();
            while let Some(index) = claim() {
                done.push((index, task(index, lane).await));
            }
            done
        };
        let mut running: Vec<_> = lanes.iter().map(|lane| (lane, Box::pin(work(lane)))).collect();
        let mut done = Vec::new();
        loop {
            let context = &mut Context::from_waker(Waker::noop());
            running
                .retain_mut(|(_, work)| work.as_mut().poll(context).map(|own| done.extend(own)).is_pending());
            if running.is_empty() {
                return done;
            }
            epidtm_interrupt::checkpoint();
            let points: Vec<_> = running.iter().map(|(lane, _)| lane.asked.take()).collect();
            for ((lane, _), answer) in running.iter().zip(predictor.predict(&points)) {
                lane.answer.set(Some(answer));
            }
        }
    };
    let mut done = thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let others: Vec<_> = (1..threads.min(count.div_ceil(predictor.lanes())))
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, epidtm_interrupt::shared(serve)).ok())
            .collect();
        let mut done = serve();
        for other in others {
            done.extend(
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).unwrap_or_default(),
            );
        }
        done
    });
    epidtm_interrupt::checkpoint();
    done.sort_unstable_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
