//! A child process that, unless it ends by itself, is ended with all that it started.

use std::ffi::OsString;
use std::process::Stdio;

use process_wrap::std::{ChildWrapper, CommandWrap};

pub(crate) struct Running {
    pub child: Box<dyn ChildWrapper>,
    /// Whether it closed its output and ended. A server that it started for later runs then lives on.
    pub has_finished: bool,
}

impl Running {
    pub(crate) fn start(command: &[OsString]) -> std::io::Result<Self> {
        let mut process = CommandWrap::with_new(&command[0], |process| {
            process.args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
        });
        #[cfg(unix)]
        process.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        process.wrap(process_wrap::std::JobObject);
        Ok(Self { child: process.spawn()?, has_finished: false })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if !self.has_finished {
            let _ = self.child.kill();
        }
    }
}
