//! `triplet query`.

use std::io::{self, BufWriter, Write};

use triplet::model::vocab::xsd;
use triplet::model::{Term, Triple, Variable};
use triplet::{QueryResults, ResultsFormat};

use crate::failure::{Failure, Outcome};
use crate::question::Question;
use crate::table;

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
            table::write(
                &mut out,
                &header,
                solutions.map(|row| Ok(row?.values().iter().map(cell).collect())),
            )
        }
        QueryResults::Graph(triples) => {
            let row = |it: Triple| {
                vec![it.subject.to_string(), it.predicate.to_string(), cell(&Some(it.object))]
            };
            let header = ["subject", "predicate", "object"].map(String::from);
            table::write(&mut out, &header, triples.map(|triple| Ok(row(triple?))))
        }
    }
}

/// A term as Turtle would write it with the prefix `xsd:`.
fn cell(term: &Option<Term>) -> String {
    let Some(Term::Literal(literal)) = term else {
        return term.as_ref().map(Term::to_string).unwrap_or_default();
    };
    let (text, datatype) = (literal.value(), literal.datatype());
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_bare = match datatype {
        xsd::INTEGER => is_digits(unsigned),
        xsd::DECIMAL => unsigned.split_once('.').is_some_and(|(a, b)| is_digits(a) && is_digits(b)),
        xsd::BOOLEAN => text == "true" || text == "false",
        _ => false,
    };
    let full = literal.to_string();
    let name = datatype.as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#");
    match name.zip(full.strip_suffix(&datatype.to_string())) {
        _ if is_bare => text.to_owned(),
        Some((name, quoted)) => format!("{quoted}xsd:{name}"),
        None => full,
    }
}
