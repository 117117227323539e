//! `triplet update`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use triplet::model::NamedNode;
use triplet::{Document, Planner, Update};

use crate::failure::{Outcome, say, warn};
use crate::numbers::{grouped, parse_seconds, parse_size, parse_threads};
use crate::question::parse_sparql;
use crate::reach::Reach;
use crate::stores;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder, which is created if need be
    store: PathBuf,
    /// The SPARQL update
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    update: Option<String>,
    /// Read the update from a file, or with `-` from standard input
    #[arg(long, short, value_name = "F")]
    file: Option<PathBuf>,
    /// The IRI against which relative IRIs resolve
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// Give each WHERE the clause USING <IRI>; may be repeated
    #[arg(long, value_name = "IRI", value_parser = |iri: &str| NamedNode::new(iri))]
    using: Vec<NamedNode>,
    /// Give each WHERE the clause USING NAMED <IRI>; may be repeated
    #[arg(long, value_name = "IRI", value_parser = |iri: &str| NamedNode::new(iri))]
    using_named: Vec<NamedNode>,
    /// Match the patterns of WHERE outside GRAPH in all graphs together
    #[arg(long)]
    union_default_graph: bool,
    /// How joins are ordered, as for `query`
    #[arg(long, value_name = "SPEC", default_value_t)]
    planner: Planner,
    /// Give up after this long, changing nothing
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// The memory budget, such as 512M or 2G [default: a quarter of the machine's on Linux, else 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    /// The most threads that work on each WHERE and LOAD [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    reach: Reach,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let parse = |text: &str| match &arguments.base {
        Some(base) => Update::parse_with_base(text, base),
        None => Update::parse(text),
    };
    let (remote, timeout) = (arguments.reach.remote(), arguments.timeout);
    let update =
        parse_sparql("update", arguments.update.as_deref(), arguments.file.as_deref(), parse)?
            .planner(arguments.planner)
            .union_default_graph(arguments.union_default_graph)
            .service(remote.handler())
            .documents(move |iri| match iri.as_str().get(..5) {
                Some(scheme) if scheme.eq_ignore_ascii_case("file:") => Document::local_file(iri),
                _ => remote.document(iri, timeout),
            });
    warn(update.warnings());
    let update = arguments.using.into_iter().fold(update, Update::using_graph);
    let update = arguments.using_named.into_iter().fold(update, Update::using_named_graph);
    let update = arguments.timeout.into_iter().fold(update, Update::timeout);
    let update = arguments.memory.into_iter().fold(update, Update::memory);
    let update = arguments.threads.map(usize::from).into_iter().fold(update, Update::threads);
    let store = stores::writable(&arguments.store)?;
    stores::warn_of_failed_compaction(&store);
    let report = store.execute_update(&update)?;
    say(format_args!(
        "Inserted {} and deleted {}.",
        grouped(report.inserted),
        grouped(report.deleted)
    ));
    Ok(())
}
