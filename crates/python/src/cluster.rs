//! Where the runs of a sweep or an ensemble come from, and where their rows go.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;

use epidtm::bindings::{Cluster, Part, Remark, Work};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Value, json};

use crate::job::Alarm;
use crate::options::{Options, doubles};
use crate::reply::{Reply, bytes};

/// Rows go to Python in blocks of about this many bytes.
const BLOCK: usize = 4 << 20;

impl Options {
    pub fn cluster(&self, alarm: &Arc<Alarm>) -> Option<Arc<dyn Cluster>> {
        let cluster = self.cluster.as_ref()?;
        Some(Arc::new(Remote { cluster: Python::attach(|py| cluster.clone_ref(py)), alarm: alarm.clone() }))
    }
}

/// The `Cluster` of `_cluster.py`.
struct Remote {
    cluster: Py<PyAny>,
    alarm: Arc<Alarm>,
}

impl Cluster for Remote {
    fn compute(&self, work: &Work, take: &mut dyn FnMut(u64, Part) -> ControlFlow<()>) {
        let (Self { cluster, alarm }, runs) = (self, &work.runs);
        let (share, most_ahead): (u64, usize) = alarm
            .call(|py| cluster.call_method1(py, "plan", (runs.end - runs.start, work.size))?.extract(py));
        let share = share.next_multiple_of(work.grain);
        let mut submitted = runs.clone().step_by(share as usize).map(|first| {
            let own = first..runs.end.min(first + share);
            let task = (first, own.end - first, work.names, bytes((work.inputs)(own)));
            (first, alarm.call(|py| cluster.call_method1(py, "submit", task)))
        });
        let mut pending: VecDeque<_> = submitted.by_ref().take(most_ahead).collect();
        while let Some((first, task)) = pending.pop_front() {
            let (remarks, values): (Vec<[u64; 3]>, PyBackedBytes) =
                alarm.call(|py| cluster.call_method1(py, "receive", (task,))?.extract(py));
            pending.extend(submitted.next());
            let remarks =
                remarks.into_iter().map(|[kind, first, count]| Remark { kind, first, count }).collect();
            if take(first, Part { values: doubles(&values), remarks }).is_break() {
                return;
            }
        }
    }
}

/// The values of runs that were computed before.
pub struct Replay(pub Vec<f64>);

impl Cluster for Replay {
    fn compute(&self, work: &Work, take: &mut dyn FnMut(u64, Part) -> ControlFlow<()>) {
        _ = take(work.runs.start, Part { values: self.0.clone(), remarks: Vec::new() });
    }
}

impl Reply {
    pub fn part(Part { values, remarks }: Part) -> Self {
        let remarks: Value = remarks.iter().map(|own| json!([own.kind, own.first, own.count])).collect();
        Self { about: json!({"remarks": remarks}), values: bytes(values) }
    }
}

/// A sink of `_sinks.py`.
pub struct Sink<'a> {
    sink: &'a Py<PyAny>,
    alarm: &'a Alarm,
    block: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub fn open(sink: &'a Py<PyAny>, alarm: &'a Alarm, columns: &[String], rows: u64) -> Self {
        alarm.call(|py| sink.call_method1(py, "open", (columns, rows)).map(drop));
        Self { sink, alarm, block: Vec::new() }
    }

    pub fn write(&mut self, rows: Vec<u8>) -> ControlFlow<()> {
        self.block.extend(rows);
        if self.block.len() >= BLOCK {
            self.flush();
        }
        ControlFlow::Continue(())
    }

    pub fn flush(&mut self) {
        let block = std::mem::take(&mut self.block);
        self.alarm.call(|py| self.sink.call_method1(py, "write", (block,)).map(drop));
    }
}
