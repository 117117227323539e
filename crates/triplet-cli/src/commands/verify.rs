//! `triplet verify`.

use std::path::PathBuf;

use triplet::Store;

use crate::failure::{Outcome, say};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    Store::open_existing(&arguments.store)?.verify()?;
    say(format_args!("{} is intact.", arguments.store.display()));
    Ok(())
}
