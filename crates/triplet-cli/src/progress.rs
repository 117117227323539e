//! The progress of a load: a bar if standard error is a terminal, and otherwise plain lines.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use triplet::{LoadPhase, LoadProgress};

use crate::failure::say;
use crate::numbers::{counted, grouped};

/// The time between plain lines. A load that is quicker writes none.
const PLAIN_EVERY: Duration = Duration::from_secs(5);
const BAR_EVERY: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub(crate) struct LoadBar {
    bar: ProgressBar,
    clock: Arc<Mutex<Clock>>,
}

struct Clock {
    phase: LoadPhase,
    phase_began: Instant,
    shown: Instant,
}

impl LoadBar {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("[{bar:12}] {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let now = Instant::now();
        let clock = Clock { phase: LoadPhase::Reading, phase_began: now, shown: now };
        Self { bar: ProgressBar::no_length().with_style(style), clock: Mutex::new(clock).into() }
    }

    pub(crate) fn show(&self, progress: LoadProgress) {
        let (bar, now) = (&self.bar, Instant::now());
        let mut clock = self.clock.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = std::mem::replace(&mut clock.phase, progress.phase) != progress.phase;
        if is_new {
            clock.phase_began = now;
        }
        let is_due = match bar.is_hidden() {
            true => now - clock.shown >= PLAIN_EVERY,
            false => now - clock.shown >= BAR_EVERY || is_new,
        };
        if !is_due {
            return;
        }
        clock.shown = now;
        let LoadProgress { phase, done, total, statements, .. } = progress;
        let line = status(phase, (done, total), statements, now - clock.phase_began);
        if bar.is_hidden() {
            return say(line);
        }
        bar.set_length(total.unwrap_or(u64::MAX));
        bar.set_position(done);
        bar.set_message(line);
    }

    /// Writes a line that the bar does not draw over.
    pub(crate) fn say(&self, message: &str) {
        self.bar.suspend(|| say(message));
    }

    pub(crate) fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

/// The phase, how far it has come, its rate and the time that it has left.
fn status(
    phase: LoadPhase,
    (done, total): (u64, Option<u64>),
    statements: u64,
    elapsed: Duration,
) -> String {
    if done == 0 || elapsed.is_zero() {
        return phase.to_string();
    }
    let rate = done as f64 / elapsed.as_secs_f64();
    let mut parts = Vec::from_iter(total.map(|total| format!("{}%", done * 100 / total.max(done))));
    parts.push(match phase {
        LoadPhase::Reading => {
            format!("{}, {}/s", counted(statements, "statement"), HumanBytes(rate as u64))
        }
        LoadPhase::Dictionary => format!("{} terms/s", grouped(rate as u64)),
        _ => format!("{} rows/s", grouped(rate as u64)),
    });
    parts.extend(total.map(|total| {
        match (total.saturating_sub(done) as f64 / rate).ceil() as u64 {
            seconds @ ..120 => format!("{seconds} s left"),
            seconds @ ..7200 => format!("{} min left", seconds / 60),
            seconds => format!("{} h {} min left", seconds / 3600, seconds / 60 % 60),
        }
    }));
    format!("{phase}: {}", parts.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_has_the_phase_the_rate_and_the_time_left() {
        let after_ten =
            |phase, done, total| status(phase, (done, total), 7000, Duration::from_secs(10));
        let reading = "reading: 25%, 7,000 statements, 1.00 MiB/s, 30 s left";
        assert_eq!(after_ten(LoadPhase::Reading, 10 << 20, Some(40 << 20)), reading);
        let piped = "reading: 7,000 statements, 1.00 MiB/s";
        assert_eq!(after_ten(LoadPhase::Reading, 10 << 20, None), piped);
        let sorting = "sorting: 0%, 10 rows/s, 2 h 46 min left";
        assert_eq!(after_ten(LoadPhase::Sorting, 100, Some(100_000)), sorting);
        assert_eq!(after_ten(LoadPhase::Statistics, 0, None), "statistics");
    }
}
