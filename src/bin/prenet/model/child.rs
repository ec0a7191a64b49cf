//! A child process that, unless it ends by itself, is ended with all that it started.

use std::ffi::OsString;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System, UpdateKind};

/// A variable that every process of one run inherits, so that one whose parent has ended can still be found.
const MARK: &str = "PRENET_MODEL_RUN";

pub struct Running {
    pub child: Child,
    mark: String,
    /// Whether it closed its output and ended, so that nothing need be looked for.
    pub has_finished: bool,
}

impl Running {
    pub fn start(command: &[OsString]) -> std::io::Result<Self> {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let mark = format!("{}-{}", std::process::id(), RUNS.fetch_add(1, Relaxed));
        let mut process = Command::new(&command[0]);
        process.args(&command[1..]).env(MARK, &mark).stdin(Stdio::piped()).stdout(Stdio::piped());
        Ok(Self { child: process.spawn()?, mark, has_finished: false })
    }

    fn kill_all(&mut self) {
        let mut system = System::new();
        let details = ProcessRefreshKind::nothing().with_environ(UpdateKind::Always).without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::All, true, details);
        let entry = OsString::from(format!("{MARK}={}", self.mark));
        let is_running = matches!(self.child.try_wait(), Ok(None));
        let is_root = |process: &Process| {
            process.environ().contains(&entry) || (is_running && process.pid() == Pid::from_u32(self.child.id()))
        };
        for process in system.processes().values() {
            let ancestors = std::iter::successors(Some(process), |process| system.process(process.parent()?));
            if ancestors.take(system.processes().len()).any(is_root) {
                process.kill();
            }
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if !self.has_finished {
            self.kill_all();
        }
    }
}
