//! `triplet backup`.

use std::path::PathBuf;

use triplet::Store;

use crate::failure::{Outcome, say};
use crate::leftovers;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
    /// The folder of the copy, which must be empty or not exist
    dest: PathBuf,
}

pub(crate) fn run(Arguments { store, dest }: Arguments) -> Outcome {
    let original = Store::open_existing(&store)?;
    leftovers::note_new_store(&dest);
    original.backup(&dest)?;
    say(format_args!("Copied {} to {}.", store.display(), dest.display()));
    Ok(())
}
