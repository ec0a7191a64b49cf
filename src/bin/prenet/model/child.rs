//! A child process that, unless it ends by itself, is ended with all that it started.

use std::ffi::OsString;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System, UpdateKind};

/// A variable that every process of one run inherits, so that one whose parent has ended can still be found.
const MARK: &str = "PRENET_MODEL_RUN";
/// A process that cannot be killed must not hold up the error.
const MOST_LOOKS: usize = 8;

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
        // A process may start another between the look and the kill, so it looks again.
        for _ in 0..MOST_LOOKS {
            if self.kill_those_found() == 0 {
                break;
            }
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// Kills the run's processes that are alive now, and returns how many there were.
    fn kill_those_found(&mut self) -> usize {
        let mut system = System::new();
        let details = ProcessRefreshKind::nothing().with_environ(UpdateKind::Always).without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::All, true, details);
        let entry = OsString::from(format!("{MARK}={}", self.mark));
        let is_running = matches!(self.child.try_wait(), Ok(None));
        let is_root = |process: &Process| {
            process.environ().contains(&entry) || (is_running && process.pid() == Pid::from_u32(self.child.id()))
        };
        let lineage = |process| {
            std::iter::successors(Some(process), |process: &&Process| system.process(process.parent()?))
                .take(system.processes().len())
        };
        let is_alive = |process: &&Process| process.status() != ProcessStatus::Zombie;
        let mut found: Vec<_> =
            system.processes().values().filter(is_alive).filter(|&process| lineage(process).any(is_root)).collect();
        // Parents go first. A script whose child is killed would go on to its next line.
        found.sort_by_key(|&process| lineage(process).count());
        for process in &found {
            process.kill();
        }
        found.len()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if !self.has_finished {
            self.kill_all();
        }
    }
}
