//! A line on the terminal that says how far a long run has come.

use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

/// The bar appears after this time, so a short run shows none.
const DELAY: Duration = Duration::from_millis(300);
const BAR_WIDTH: usize = 30;

/// A progress bar on standard error, which erases its line when dropped.
pub struct Progress {
    /// `None` unless standard error is a terminal.
    start: Option<Instant>,
    /// The percentage and the seconds on display.
    shown: Option<(usize, u64)>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            start: io::stderr().is_terminal().then(Instant::now),
            shown: None,
        }
    }

    pub fn show(&mut self, fraction: f64) {
        let Some(elapsed) = self.start.map(|start| start.elapsed()) else {
            return;
        };
        let (percent, seconds) = ((100.0 * fraction.min(1.0)) as usize, elapsed.as_secs());
        if elapsed >= DELAY && self.shown != Some((percent, seconds)) {
            self.shown = Some((percent, seconds));
            let bar = "#".repeat(BAR_WIDTH * percent / 100);
            let line = format!("\r[{bar:BAR_WIDTH$}] {percent:3}%  {seconds} s");
            // A failure to show progress must not stop the run.
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown.is_some() {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", 2 * BAR_WIDTH);
        }
    }
}
