//! `triplet compact`.

use std::path::PathBuf;

use indicatif::DecimalBytes;
use triplet::Store;

use crate::failure::{Outcome, say};
use crate::leftovers::Leftover;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let store = Store::open_existing(&arguments.store)?;
    Leftover::Generations.note(&arguments.store);
    store.compact()?;
    let size = DecimalBytes(store.snapshot()?.statistics()?.bytes);
    say(format_args!("{} is compact, and takes {size}.", arguments.store.display()));
    Ok(())
}
