//! `triplet dump`.

use std::path::PathBuf;

use triplet::{RdfFormat, Store};

use crate::failure::{Outcome, say};
use crate::numbers::counted;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
    /// How the statements are written
    #[arg(long, value_enum, default_value = "nq")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// N-Quads: every graph
    Nq,
    /// N-Triples: the default graph
    Nt,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let snapshot = Store::open_existing(&arguments.store)?.snapshot()?;
    let format = match arguments.format {
        Format::Nq => RdfFormat::NQuads,
        Format::Nt => RdfFormat::NTriples,
    };
    let left_out = snapshot.len() - snapshot.dump(std::io::stdout().lock(), format)?;
    if left_out > 0 {
        let count = counted(left_out, "statement");
        say(format_args!("warning: left out {count} in named graphs; --format nq writes them all"));
    }
    Ok(())
}
