//! The progress bar of a load. It is drawn only if standard error is a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use triplet::{LoadPhase, LoadProgress};

use crate::numbers::counted;

#[derive(Clone)]
pub(crate) struct LoadBar(ProgressBar);

impl LoadBar {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template(
            "{prefix:>10} [{bar:30}] {percent:>3}% {elapsed:>4} {msg}",
        );
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Self(ProgressBar::no_length().with_style(style))
    }

    pub(crate) fn show(&self, progress: LoadProgress) {
        let (bar, phase) = (&self.0, progress.phase.to_string());
        if bar.is_hidden() {
            return;
        }
        bar.update(|state| {
            state.set_len(progress.total.unwrap_or(u64::MAX));
            state.set_pos(progress.done);
        });
        if progress.phase == LoadPhase::Reading {
            bar.set_message(counted(progress.statements, "statement"));
        }
        if bar.prefix() != phase {
            bar.set_prefix(phase);
        }
    }

    pub(crate) fn clear(&self) {
        self.0.finish_and_clear();
    }
}
