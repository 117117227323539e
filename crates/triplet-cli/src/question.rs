//! The arguments that `query` and `explain` share: a store, a query and its options.

use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use triplet::{BulkLoader, Error, Planner, Query, Store};

use crate::commands::load;
use crate::failure::{Failure, Outcome, warn};
use crate::numbers::{parse_seconds, parse_size, parse_threads};
use crate::reach::Reach;
use crate::stores;

#[derive(clap::Args)]
pub(crate) struct Question {
    /// A store's folder, or an RDF file to load into a temporary store
    store: PathBuf,
    /// The SPARQL query
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    query: Option<String>,
    /// Read the query from a file, or with `-` from standard input
    #[arg(long, short, value_name = "F")]
    file: Option<PathBuf>,
    /// How joins are ordered: auto, dp, greedy, mst, annealing, written, order:3,1,2, a preset of
    /// rules (d2, a1, a2, a3, a4) or a list such as rules:S1,J2,J1. An estimator may follow dp,
    /// greedy, mst or annealing, as in greedy:pfj: vc, vcp, gsh, pf, pfn, pfj, sampling, cs, pairs
    #[arg(long, value_name = "SPEC", default_value_t)]
    planner: Planner,
    /// The IRI against which relative IRIs resolve, in the query and in an RDF file
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// Match patterns outside GRAPH in all graphs together
    #[arg(long)]
    union_default_graph: bool,
    /// Stop the query after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// The query's memory budget, such as 512M or 2G [default: a quarter of the machine's on Linux, else 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    /// The most threads that work on the query [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    reach: Reach,
}

impl Question {
    /// Call it before [`store`](Self::store), so that a mistake is not found only after a long load.
    pub(crate) fn query(&self) -> Outcome<Query> {
        let parse = |text: &str| match &self.base {
            Some(base) => Query::parse_with_base(text, base),
            None => Query::parse(text),
        };
        let query = parse_sparql("query", self.query.as_deref(), self.file.as_deref(), parse)?;
        let query = query
            .service(self.reach.remote().handler())
            .planner(self.planner.clone())
            .union_default_graph(self.union_default_graph);
        warn(query.warnings());
        let query = self.threads.map(usize::from).into_iter().fold(query, Query::threads);
        Ok(self
            .memory
            .into_iter()
            .fold(self.timeout.into_iter().fold(query, Query::timeout), Query::memory))
    }

    pub(crate) fn store(&self) -> Outcome<Store> {
        open_store(&self.store, self.base.as_deref())
    }
}

/// The store in a folder, or a temporary one that holds an RDF file.
pub(crate) fn open_store(path: &Path, base: Option<&str>) -> Outcome<Store> {
    if path.is_dir() || !path.exists() {
        return Ok(Store::open_existing(path)?);
    }
    let store = stores::temporary()?;
    let loader = store.bulk_loader().file(path);
    load::with_progress(base.into_iter().fold(loader, BulkLoader::base_iri))?;
    Ok(store)
}

/// Parses a query or an update, `what` it is, from the argument `text` or else from `file`.
pub(crate) fn parse_sparql<T>(
    what: &str,
    text: Option<&str>,
    file: Option<&Path>,
    parse: impl FnOnce(&str) -> triplet::Result<T>,
) -> Outcome<T> {
    let text = file.map_or_else(|| Ok(text.unwrap_or_default().to_owned()), read_query)?;
    parse(&text).map_err(|error| match error {
        Error::Syntax(_) if Path::new(&text).is_file() => {
            Failure::Other(format!("{error}\nTo read the {what} from a file, use --file {text}"))
        }
        Error::Syntax(mut syntax) => {
            syntax.input = file.map(|path| path.display().to_string()).or(syntax.input);
            Error::Syntax(syntax).into()
        }
        _ => error.into(),
    })
}

/// The text of a query file in UTF-8 or UTF-16, whatever its line ends.
fn read_query(path: &Path) -> Outcome<String> {
    let failure =
        |cause: String| Failure::Other(format!("cannot read {}: {cause}", path.display()));
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => std::io::stdin().read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|error| failure(error.to_string()))?;
    // A query starts with an ASCII character other than NUL.
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // Otherwise the editor would decide what a long string of several lines matches.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if is_malformed {
        let line = text.lines().take_while(|line| !line.contains('\u{fffd}')).count() + 1;
        let advice = "the likely cause is a legacy code page, so save the file as UTF-8";
        return Err(failure(format!("line {line} is not valid {}; {advice}", encoding.name())));
    }
    Ok(text)
}
