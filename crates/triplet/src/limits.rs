//! The bounds that a caller sets on a query or an update.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use triplet_engine::Settings;

static DEFAULT_MEMORY: LazyLock<usize> = LazyLock::new(triplet_loader::default_memory);

#[derive(Debug, Clone, Default)]
pub(crate) struct Limits {
    pub(crate) settings: Settings,
    pub(crate) timeout: Option<Duration>,
    pub(crate) memory: Option<usize>,
}

impl Limits {
    /// The settings of a run that began then.
    pub(crate) fn settings(&self, began: Instant) -> Settings {
        let (memory, timeout) =
            (self.memory.unwrap_or_else(|| *DEFAULT_MEMORY), self.timeout.map(|it| (began, it)));
        Settings { memory, timeout, ..self.settings.clone() }
    }
}
