//! Queries sampled from a store. Each is a piece of the data with variables for its nodes, so it
//! has an answer.

mod graph;
mod piece;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fastrand::Rng;
use itertools::iproduct;
use triplet::{Query, Snapshot};

use self::graph::Graph;
use self::piece::Piece;
use crate::error::cannot;
use crate::shape::{Pattern, Shape, is_selective, selectivity_name};
use crate::{Error, Result};

/// How many pieces are tried for one query, at most.
const ATTEMPTS: usize = 240;
/// After this many that would do, the best is taken.
const CANDIDATES: usize = 6;
const MOST_SELECTIVE_ROWS: u64 = 1000;

/// Chain, star, star-chain and loop queries, small and large, selective and not.
#[derive(Debug, Default)]
pub struct Workload {
    /// Each query's name and text.
    pub queries: Vec<(String, String)>,
    /// The names of the queries for which the data had no example.
    pub missing: Vec<String>,
}

struct Sampler<'a> {
    graph: Graph<'a>,
    whole: &'a Snapshot,
    rng: Rng,
}

impl Workload {
    /// Samples `each` queries of each of the 16 kinds.
    pub fn sample(store: &Snapshot, each: usize, seed: u64) -> Result<Self> {
        Self::sample_part(store, store, each, seed)
    }

    /// The queries have answers in `part`, and not too many in `whole`, which contains it.
    pub(crate) fn sample_part(
        part: &Snapshot,
        whole: &Snapshot,
        each: usize,
        seed: u64,
    ) -> Result<Self> {
        let mut sampler = Sampler { graph: Graph::new(part)?, whole, rng: Rng::with_seed(seed) };
        let mut workload = Self::default();
        for (shape, large, selective, number) in
            iproduct!(Shape::JOINS, [false, true], [true, false], 1..=each)
        {
            let size = if large { "large" } else { "small" };
            let name = format!("{}-{size}-{}-{number}", shape.name(), selectivity_name(selective));
            match sampler.query(shape, large, selective, &workload)? {
                Some(text) => workload.queries.push((name, text)),
                None => workload.missing.push(name),
            }
        }
        if workload.queries.is_empty() {
            return Err(Error::Input("the data has too few linked triples for a workload".into()));
        }
        Ok(workload)
    }

    /// Where each query belongs in a folder, and its text.
    pub fn files(&self, folder: &Path) -> impl Iterator<Item = (PathBuf, &String)> {
        self.queries.iter().map(move |(name, text)| (folder.join(format!("{name}.rq")), text))
    }

    /// Writes each query to `NAME.rq` in a folder, which is made if need be. If one of those files
    /// is there with other content, it writes nothing.
    pub fn write(&self, folder: &Path) -> Result<()> {
        for (path, text) in self.files(folder) {
            if fs::read(&path).is_ok_and(|held| held != text.as_bytes()) {
                let path = path.display();
                return Err(Error::Input(format!(
                    "{path} holds another query; choose a new folder"
                )));
            }
        }
        fs::create_dir_all(folder).map_err(cannot("create", folder))?;
        self.files(folder)
            .filter(|(path, text)| !fs::read(path).is_ok_and(|held| held == text.as_bytes()))
            .try_for_each(|(path, text)| fs::write(&path, text).map_err(cannot("write", &path)))
    }
}

/// How many patterns a query should have. A large one shrinks as attempts fail, but stays larger
/// than a small one.
fn size(shape: Shape, large: bool, attempt: usize) -> usize {
    let (small, most) = match shape {
        Shape::Chain => (3, 6),
        Shape::Star => (3, 7),
        _ => (5, 8),
    };
    if large { most - (most - small) * attempt / ATTEMPTS } else { small }
}

impl Sampler<'_> {
    /// Of the candidates, the first selective query with several rows, or the non-selective one
    /// with the most.
    fn query(
        &mut self,
        shape: Shape,
        large: bool,
        selective: bool,
        taken: &Workload,
    ) -> Result<Option<String>> {
        let most = if selective { 0 } else { self.whole.len() / 4 }.max(MOST_SELECTIVE_ROWS);
        let enough = if selective { 2 } else { most / 10 };
        let mut candidates = Vec::new();
        for attempt in 0..ATTEMPTS {
            let size = size(shape, large, attempt);
            let Some(piece) = Piece::grow(&mut self.graph, &mut self.rng, shape, size)? else {
                continue;
            };
            let patterns = piece.patterns(&mut self.rng, selective);
            if Shape::of(&patterns) != shape || is_selective(&patterns) != selective {
                continue;
            }
            let text = sparql(&patterns, self.graph.name());
            if taken.queries.iter().any(|(_, other)| *other == text) {
                continue;
            }
            if let Some(rows) = self.rows(&text, most)? {
                candidates.push((rows, text));
                if rows >= enough || candidates.len() == CANDIDATES {
                    break;
                }
            }
        }
        Ok(candidates.into_iter().max().map(|(_, text)| text))
    }

    /// The size of a query's answer, unless that is over `most` or takes very long to find.
    fn rows(&self, text: &str, most: u64) -> Result<Option<u64>> {
        let sparql = format!("SELECT (COUNT(*) AS ?rows) {{ {text} LIMIT {} }}", most + 1);
        let patience = Duration::from_secs(2 + self.whole.len() / 10_000_000);
        match graph::rows(self.whole, &Query::parse(&sparql)?.timeout(patience)) {
            Ok(rows) => {
                let count = rows.first().map(|row| graph::count(&row[0]));
                Ok(count.filter(|count| (1..=most).contains(count)))
            }
            Err(triplet::Error::Timeout(_) | triplet::Error::Limit(_)) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

fn sparql(patterns: &[Pattern], graph: Option<String>) -> String {
    let body: String = patterns.iter().map(|terms| format!("  {} .\n", terms.join(" "))).collect();
    match graph {
        Some(graph) => format!("SELECT * {{ GRAPH {graph} {{\n{body}}} }}\n"),
        None => format!("SELECT * {{\n{body}}}\n"),
    }
}
