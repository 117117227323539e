//! The bounds that a caller sets on a query or an update.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use triplet_engine::Settings;

use crate::{Error, Result};

static DEFAULT_MEMORY: LazyLock<usize> = LazyLock::new(triplet_loader::default_memory);

#[derive(Debug, Clone, Default)]
pub(crate) struct Limits {
    pub(crate) settings: Settings,
    pub(crate) timeout: Option<Duration>,
    pub(crate) memory: Option<usize>,
    /// If unset, one for each core.
    pub(crate) threads: Option<usize>,
}

impl Limits {
    /// The settings of a run that began then.
    pub(crate) fn settings(&self, began: Instant) -> Result<Settings> {
        if self.threads == Some(0) {
            return Err(Error::InvalidArgument("threads must be at least 1".to_owned()));
        }
        let memory = self.memory.unwrap_or_else(|| *DEFAULT_MEMORY);
        let timeout = self.timeout.map(|limit| (began, limit));
        let threads = self.threads.unwrap_or(0);
        Ok(Settings { memory, threads, timeout, ..self.settings.clone() })
    }
}
