//! `triplet stats`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use indicatif::DecimalBytes;
use serde_json::json;
use triplet::{PredicateStatistics, Statistics, Store};

use crate::failure::Outcome;
use crate::numbers::grouped;
use crate::table;

/// The text lists this many predicates. The JSON lists all.
const LISTED: usize = 50;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
    /// How the counts are written
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let statistics = Store::open_existing(&arguments.store)?.snapshot()?.statistics()?;
    let mut out = BufWriter::new(io::stdout().lock());
    match arguments.format {
        Format::Text => write_text(&mut out, &statistics)?,
        Format::Json => writeln!(out, "{:#}", to_json(&statistics))?,
    }
    Ok(out.flush()?)
}

fn totals(statistics: &Statistics) -> [(&'static str, u64); 6] {
    [
        ("triples", statistics.quads),
        ("terms", statistics.terms),
        ("subjects", statistics.subjects),
        ("predicates", statistics.predicates.len() as u64),
        ("objects", statistics.objects),
        ("named_graphs", statistics.named_graphs),
    ]
}

fn to_json(statistics: &Statistics) -> serde_json::Value {
    let predicate = |of: &PredicateStatistics| json!({"iri": of.iri.as_str(), "triples": of.quads, "subjects": of.subjects, "objects": of.objects});
    let mut document: serde_json::Value = totals(statistics).into_iter().collect();
    document["bytes"] = statistics.bytes.into();
    document["by_predicate"] = statistics.predicates.iter().map(predicate).collect();
    document
}

fn write_text(out: &mut impl Write, statistics: &Statistics) -> Outcome {
    for (name, count) in totals(statistics) {
        writeln!(out, "{:<14}{}", name.replace('_', " "), grouped(count))?;
    }
    writeln!(out, "{:<14}{}\n", "size", DecimalBytes(statistics.bytes))?;
    let rows = statistics.predicates.iter().take(LISTED).map(|of| {
        Ok(vec![grouped(of.quads), grouped(of.subjects), grouped(of.objects), of.iri.to_string()])
    });
    table::write(out, &["triples", "subjects", "objects", "predicate"].map(String::from), rows)?;
    if let Some(more @ 1..) = statistics.predicates.len().checked_sub(LISTED) {
        writeln!(out, "and {} more, which --format json lists", grouped(more as u64))?;
    }
    Ok(())
}
