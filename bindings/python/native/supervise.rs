//! Runs work on threads of its own, while the caller's thread serves Python.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use cidg::cli::__private::Watch;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

const TICK: Duration = Duration::from_millis(50);

/// Does `work` in a pool of so many threads, or with 0 of one on each core. None outlives the call, so
/// Python may fork.
///
/// Ctrl-C, or an exception in `progress`, interrupts the work. `progress` gets the share that is done.
pub fn supervise<R: Send>(
    py: Python<'_>,
    threads: usize,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(&Watch) -> PyResult<R> + Send,
) -> PyResult<R> {
    let watch = &Watch::default();
    let serve = |py: Python<'_>| {
        py.check_signals()?;
        let [done, total] =
            [&watch.done, &watch.total].map(|count| count.load(Ordering::Relaxed) as f64);
        progress.iter().try_for_each(|show| show.call1(py, (done / total.max(1.0),)).map(drop))
    };
    let wait = |pool: &rayon::ThreadPool| {
        let (sender, receiver) = mpsc::channel();
        // If the work panics, the scope passes that on.
        let outcome = pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(watch))));
            loop {
                match receiver.recv_timeout(TICK) {
                    Err(RecvTimeoutError::Timeout) => {
                        if let Some(Err(error)) = Python::try_attach(serve) {
                            watch.interrupt.store(true, Ordering::Relaxed);
                            return Some(Err(error));
                        }
                    }
                    received => return received.ok(),
                }
            }
        });
        outcome.expect("work that does not panic has a result")
    };
    py.detach(|| {
        let cores = if threads == 1 {
            1
        } else {
            std::thread::available_parallelism().map_or(1, usize::from)
        };
        let pool = ThreadPoolBuilder::new().num_threads(if threads == 0 {
            cores
        } else {
            threads.min(cores)
        });
        // A thread inherits the flushing to zero that some other extension may have turned on.
        let run = |thread: rayon::ThreadBuilder| {
            let mut thread = Some(thread);
            cidg_ffi::with_default_settings(&mut || {
                thread.take().into_iter().for_each(rayon::ThreadBuilder::run)
            });
        };
        pool.build_scoped(run, wait)
            .map_err(|error| PyOSError::new_err(format!("cannot start a thread: {error}")))?
    })
}
