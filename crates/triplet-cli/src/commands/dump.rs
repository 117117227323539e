//! `triplet dump`.

use std::path::PathBuf;

use triplet::Store;
use triplet::model::{BlankNodeRef, GraphNameRef, NamedNodeRef};

use crate::failure::{Failure, Outcome, say};
use crate::numbers::counted;
use crate::syntax::Syntax;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
    /// How the statements are written. nt, ttl and rdf hold one graph
    #[arg(long, value_enum, default_value = "nq")]
    format: Syntax,
    /// Write only this graph: an IRI, or `default`
    #[arg(long, value_name = "IRI")]
    graph: Option<String>,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let snapshot = Store::open_existing(&arguments.store)?.snapshot()?;
    let (out, format) = (std::io::stdout().lock(), arguments.format.into());
    let Some(name) = arguments.graph.as_deref() else {
        let left_out = snapshot.len() - snapshot.dump(out, format)?;
        if left_out > 0 {
            let count = counted(left_out, "statement");
            say(format_args!(
                "warning: left out {count} in named graphs; --format nq or trig writes them all"
            ));
        }
        return Ok(());
    };
    // Unchecked, because a lenient load may have kept an invalid name.
    let graph = match name.strip_prefix("_:") {
        Some(label) => BlankNodeRef::new_unchecked(label).into(),
        None if name == "default" => GraphNameRef::DefaultGraph,
        None => NamedNodeRef::new_unchecked(name).into(),
    };
    let mut quads = snapshot.quads_for_pattern(None, None, None, Some(graph))?;
    if !graph.is_default_graph() && quads.next().is_none() {
        return Err(Failure::Other(format!("the store has no graph {graph}")));
    }
    Ok(snapshot.dump_graph(out, format, graph).map(drop)?)
}
