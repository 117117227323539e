//! The stores that a command makes or writes to.

use std::path::Path;

use triplet::Store;

use crate::failure::{Outcome, say};
use crate::interrupt;
use crate::leftovers::{self, Leftover};
use crate::table::escape_lines;

/// The store at `path`, which is created if need be, and then removed if the command fails.
pub(crate) fn writable(path: &Path) -> Outcome<Store> {
    leftovers::note_new_store(path);
    Leftover::Generations.note(path);
    Ok(Store::open(path)?)
}

pub(crate) fn temporary() -> Outcome<Store> {
    // Its name is known only once it is there.
    let create = || Store::temporary().inspect(|it| Leftover::TemporaryStore.note(it.path()));
    Ok(interrupt::deferred(create)?)
}

/// The commit stands, so a compaction that fails after it does not fail the command.
pub(crate) fn warn_of_failed_compaction(store: &Store) {
    store.on_compaction_error(|error| {
        let cause = escape_lines(&error.to_string());
        say(format_args!(
            "warning: the change is saved, but the store could not be compacted: {cause}"
        ));
    });
}
