//! `triplet dump`.

use std::path::PathBuf;

use triplet::model::{BlankNodeRef, GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef};
use triplet::{RdfFormat, Snapshot, Store};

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
        if !matches!(format, RdfFormat::TriG | RdfFormat::JsonLd)
            && let empty @ 1.. = empty_graphs(&snapshot)?
        {
            let count = counted(empty, "empty graph");
            say(format_args!(
                "warning: left out {count}; --format trig or jsonld keeps such graphs"
            ));
        }
        return Ok(());
    };
    // Unchecked, because a lenient load may have kept an invalid name.
    let graph: Option<NamedOrBlankNodeRef<'_>> = match name.strip_prefix("_:") {
        Some(label) => Some(BlankNodeRef::new_unchecked(label).into()),
        None if name == "default" => None,
        None => Some(NamedNodeRef::new_unchecked(name).into()),
    };
    if let Some(graph) = graph
        && !snapshot.contains_graph(graph)?
    {
        return Err(Failure::Other(format!("the store has no graph {graph}")));
    }
    let graph = graph.map_or(GraphNameRef::DefaultGraph, GraphNameRef::from);
    Ok(snapshot.dump_graph(out, format, graph).map(drop)?)
}

fn empty_graphs(snapshot: &Snapshot) -> Outcome<u64> {
    let mut count = 0;
    for name in snapshot.named_graphs()? {
        let mut quads = snapshot.quads_for_pattern(None, None, None, Some(name.as_ref().into()))?;
        count += u64::from(quads.next().is_none());
    }
    Ok(count)
}
