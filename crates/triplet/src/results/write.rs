//! Writing an answer in a standard format.

use std::io::{BufWriter, Write};

use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::{QueryResults, csv, graph, json, lines, xml};
use crate::{Error, RdfFormat, Result};

/// A format for the answer to a query.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResultsFormat {
    /// SPARQL results as CSV: each term's text verbatim, without datatype or language.
    Csv,
    /// CSV for spreadsheets: a cell that one could take for a formula starts with `'`.
    CsvSafe,
    /// SPARQL results as TSV, with terms as Turtle writes them.
    Tsv,
    /// SPARQL results as JSON.
    Json,
    /// SPARQL results as XML, which cannot hold most control characters.
    Xml,
    /// A graph as N-Triples.
    NTriples,
    /// A graph as Turtle.
    Turtle,
    /// A graph as RDF/XML, which [cannot hold every triple](crate::Snapshot::dump).
    RdfXml,
    /// A graph as JSON-LD, which [cannot hold an invalid term](crate::Snapshot::dump).
    JsonLd,
}

impl ResultsFormat {
    /// Whether it is for graphs, rather than for solutions and booleans.
    pub fn is_for_graphs(self) -> bool {
        matches!(self, Self::NTriples | Self::Turtle | Self::RdfXml | Self::JsonLd)
    }
}

impl QueryResults {
    /// Writes the answer as it is worked out. It buffers, so `writer` need not.
    ///
    /// ```
    /// use triplet::{ResultsFormat, Store};
    ///
    /// let mut csv = Vec::new();
    /// let results = Store::temporary()?.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }")?;
    /// results.write(&mut csv, ResultsFormat::Csv)?;
    /// assert_eq!(csv, b"n\r\n0\r\n");
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn write(self, writer: impl Write, format: ResultsFormat) -> Result<()> {
        let mut writer = BufWriter::with_capacity(1 << 16, writer);
        let results = QueryResultsSerializer::from_format(match format {
            ResultsFormat::Tsv => QueryResultsFormat::Tsv,
            ResultsFormat::Json => QueryResultsFormat::Json,
            ResultsFormat::Xml => QueryResultsFormat::Xml,
            _ => QueryResultsFormat::Csv,
        });
        let is_line_open = matches!(format, ResultsFormat::Json | ResultsFormat::Xml)
            || matches!(self, Self::Boolean(_));
        let mismatch = |message: &str| Err(Error::InvalidArgument(message.to_owned()));
        match (self, format) {
            (Self::Graph(triples), ResultsFormat::NTriples) => {
                lines::write_n_triples(triples, &mut writer)?
            }
            (Self::Graph(triples), ResultsFormat::Turtle) => {
                graph::write(triples, RdfFormat::Turtle, &mut writer)?
            }
            (Self::Graph(triples), ResultsFormat::RdfXml) => {
                graph::write(triples, RdfFormat::RdfXml, &mut writer)?
            }
            (Self::Graph(triples), ResultsFormat::JsonLd) => {
                graph::write(triples, RdfFormat::JsonLd, &mut writer)?
            }
            (Self::Graph(_), _) => {
                return mismatch("a graph is written as N-Triples, Turtle, RDF/XML or JSON-LD");
            }
            _ if format.is_for_graphs() => {
                return mismatch("only CONSTRUCT and DESCRIBE give a graph");
            }
            (Self::Boolean(answer), _) => {
                results.serialize_boolean_to_writer(&mut writer, answer).map_err(Error::output)?;
            }
            (Self::Solutions(rows), ResultsFormat::Csv) => csv::write(rows, false, &mut writer)?,
            (Self::Solutions(rows), ResultsFormat::CsvSafe) => csv::write(rows, true, &mut writer)?,
            (Self::Solutions(rows), ResultsFormat::Json) => json::write(rows, &mut writer)?,
            (Self::Solutions(rows), ResultsFormat::Tsv) => lines::write_tsv(rows, &mut writer)?,
            (Self::Solutions(rows), _) => xml::write(rows, &mut writer)?,
        }
        if is_line_open {
            writer.write_all(b"\n").map_err(Error::output)?;
        }
        writer.flush().map_err(Error::output)
    }
}
