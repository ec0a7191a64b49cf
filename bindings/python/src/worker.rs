//! Long work on a thread of its own, so that the caller's can watch for Ctrl-C and run Python code.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::Result;

const TICK: Duration = Duration::from_millis(50);
/// Rayon reads this count so.
const ALL_CORES: usize = 0;

enum Message<Q, T> {
    Request(Q),
    Done(T),
}

/// The worker's way to hand something to the caller's thread.
pub struct Line<Q, T>(Sender<Message<Q, T>>);

impl<Q, T> Line<Q, T> {
    /// The request is dropped if the caller has left.
    pub fn send(&self, request: Q) {
        let _ = self.0.send(Message::Request(request));
    }
}

/// Runs `work`. `serve` gets each of its requests, and `None` when there has been none for a while. On an
/// exception this returns at once, and the caller should tell the work to stop.
pub fn run<Q: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Line<Q, T>) -> T + Send + 'static,
    mut serve: impl FnMut(Option<Q>) -> Result<()>,
) -> Result<T> {
    let (sender, mut receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let line = Line(sender);
        let _ = line.0.send(Message::Done(work(&line)));
    })?;
    loop {
        let waiting = &mut receiver;
        let message = py.detach(move || waiting.recv_timeout(TICK));
        py.check_signals()?;
        match message {
            Ok(Message::Done(result)) => return Ok(result),
            Ok(Message::Request(request)) => serve(Some(request))?,
            Err(RecvTimeoutError::Timeout) => serve(None)?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("prenet's worker panicked").into());
            }
        }
    }
}

/// [`run`] for work that asks for nothing.
pub fn wait<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
    mut tick: impl FnMut() -> Result<()>,
) -> Result<T> {
    let pool = own_pool(ALL_CORES)?;
    run(py, move |_: &Line<(), T>| pool.install(work), |_| tick())
}

/// Threads for one job. Rayon's global pool is never used: a forked process has that pool and none of its threads.
pub fn own_pool(threads: usize) -> Result<rayon::ThreadPool> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(std::io::Error::other)?)
}
