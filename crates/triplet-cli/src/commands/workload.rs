//! `triplet workload`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use triplet::Store;
use triplet_experiment::Workload;

use crate::failure::{Outcome, say};
use crate::leftovers;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
    /// The folder for the .rq files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many queries of each of the 16 kinds
    #[arg(long, value_name = "N", default_value = "1")]
    each: NonZeroUsize,
    /// The same seed and store give the same queries
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let snapshot = Store::open_existing(&arguments.store)?.snapshot()?;
    let workload = Workload::sample(&snapshot, arguments.each.get(), arguments.seed)?;
    leftovers::note_folders(&arguments.out);
    leftovers::note_new_files(workload.files(&arguments.out).map(|(path, _)| path));
    workload.write(&arguments.out)?;
    let (written, missing) = (workload.queries.len(), workload.missing.len());
    say(format_args!(
        "Wrote {written} of {} queries to {}.",
        written + missing,
        arguments.out.display()
    ));
    if missing > 0 {
        say(format_args!("The data gave no example of {}.", workload.missing.join(", ")));
    }
    Ok(())
}
