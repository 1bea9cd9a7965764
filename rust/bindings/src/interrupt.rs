//! Long computations that hear Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// How often a long computation lets Python handle signals and show progress.
pub const TICK: Duration = Duration::from_millis(50);

/// A pool for one call. Rayon's global pool is never used: its threads do not survive a fork.
pub fn pool(threads: usize) -> PyResult<ThreadPool> {
    ThreadPoolBuilder::new()
        .num_threads(threads.max(1))
        .build()
        .map_err(|error| PyOSError::new_err(format!("cannot start {threads} threads: {error}")))
}

/// Runs `work` on a pool of `threads` with the GIL released, while this thread handles signals and
/// calls `tick`, once each [`TICK`]. If either raises, the flag given to `work` is set, and the
/// exception is returned once `work` has noticed.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    threads: usize,
    mut tick: impl FnMut(Python<'_>) -> PyResult<()> + Send,
    work: impl FnOnce(&AtomicBool) -> T + Send,
) -> PyResult<T> {
    let (pool, stop) = (pool(threads)?, &AtomicBool::new(false));
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| drop(sender.send(work(stop))));
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(result) => return Ok(result),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals().and_then(|()| tick(py)))
                            .inspect_err(|_| stop.store(true, Ordering::Relaxed))?
                    }
                    // `work` has panicked, and the scope passes that on in place of this error.
                    Err(RecvTimeoutError::Disconnected) => return Err(PyOSError::new_err("a worker died")),
                }
            }
        })
    })
}
