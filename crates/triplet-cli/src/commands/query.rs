//! `triplet query`.

use std::io::{self, BufWriter, Write};

use triplet::model::{Term, Triple, Variable};
use triplet::{QueryResults, ResultsFormat};

use crate::failure::{Failure, Outcome};
use crate::question::Question;
use crate::{cell, table};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    question: Question,
    /// How the answer is written [default: table, or nt for CONSTRUCT and DESCRIBE]
    #[arg(long, value_enum)]
    format: Option<Format>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Aligned columns, with control characters escaped
    Table,
    /// The W3C's CSV, with each term's text verbatim
    Csv,
    /// CSV in which no cell is a spreadsheet formula
    CsvSafe,
    /// The W3C's TSV
    Tsv,
    /// The W3C's JSON
    Json,
    /// The W3C's XML
    Xml,
    /// N-Triples, for a graph
    Nt,
    /// Turtle, for a graph
    Ttl,
    /// RDF/XML, for a graph
    Rdf,
    /// JSON-LD, for a graph
    Jsonld,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let query = arguments.question.query()?;
    let format = match arguments.format.unwrap_or(if query.gives_graph() {
        Format::Nt
    } else {
        Format::Table
    }) {
        Format::Table => None,
        Format::Csv => Some(ResultsFormat::Csv),
        Format::CsvSafe => Some(ResultsFormat::CsvSafe),
        Format::Tsv => Some(ResultsFormat::Tsv),
        Format::Json => Some(ResultsFormat::Json),
        Format::Xml => Some(ResultsFormat::Xml),
        Format::Nt => Some(ResultsFormat::NTriples),
        Format::Ttl => Some(ResultsFormat::Turtle),
        Format::Rdf => Some(ResultsFormat::RdfXml),
        Format::Jsonld => Some(ResultsFormat::JsonLd),
    };
    if format.is_some_and(|format| format.is_for_graphs() != query.gives_graph()) {
        return Err(Failure::Usage(String::from(match query.gives_graph() {
            true => {
                "CONSTRUCT and DESCRIBE give a graph: use --format nt, ttl, rdf, jsonld or table"
            }
            false => {
                "SELECT and ASK give no graph: use --format table, csv, csv-safe, tsv, json or xml"
            }
        })));
    }
    let store = arguments.question.store()?;
    let results = store.execute(&query)?;
    match format {
        Some(format) => Ok(results.write(io::stdout().lock(), format)?),
        None => write_table(results),
    }
}

fn write_table(results: QueryResults) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    match results {
        QueryResults::Boolean(answer) => Ok(writeln!(out, "{answer}").and_then(|()| out.flush())?),
        QueryResults::Solutions(solutions) => {
            let header: Vec<String> =
                solutions.variables().iter().map(Variable::to_string).collect();
            let cell =
                |it: &Option<Term>| it.as_ref().map_or(String::new(), |it| cell::of(it.as_ref()));
            table::write(
                &mut out,
                &header,
                solutions.map(|row| Ok(row?.values().iter().map(cell).collect())),
            )
        }
        QueryResults::Graph(triples) => {
            let row = |it: Triple| {
                let terms = [it.subject.into(), it.predicate.into(), it.object];
                terms.iter().map(|term| cell::of(term.as_ref())).collect()
            };
            let header = ["subject", "predicate", "object"].map(String::from);
            table::write(&mut out, &header, triples.map(|triple| Ok(row(triple?))))
        }
    }
}
