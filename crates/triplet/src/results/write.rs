//! Writing an answer in a standard format.

use std::io::{BufWriter, Write};

use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::{QueryResults, Solutions, csv};
use crate::{Error, Result};

/// A format for the answer to a query.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResultsFormat {
    /// SPARQL results as CSV: each term's text verbatim, without datatype or language.
    Csv,
    /// SPARQL results as TSV, with terms as Turtle writes them.
    Tsv,
    /// SPARQL results as JSON.
    Json,
    /// SPARQL results as XML.
    Xml,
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
        let serializer = QueryResultsSerializer::from_format(match format {
            ResultsFormat::Csv => QueryResultsFormat::Csv,
            ResultsFormat::Tsv => QueryResultsFormat::Tsv,
            ResultsFormat::Json => QueryResultsFormat::Json,
            ResultsFormat::Xml => QueryResultsFormat::Xml,
        });
        let is_lines = matches!(format, ResultsFormat::Csv | ResultsFormat::Tsv);
        let is_line_open = !is_lines || matches!(self, Self::Boolean(_));
        match self {
            Self::Boolean(answer) => {
                serializer
                    .serialize_boolean_to_writer(&mut writer, answer)
                    .map_err(Error::output)?;
            }
            Self::Solutions(rows) if format == ResultsFormat::Csv => csv::write(rows, &mut writer)?,
            Self::Solutions(rows) => write_solutions(rows, serializer, &mut writer)?,
        }
        if is_line_open {
            writer.write_all(b"\n").map_err(Error::output)?;
        }
        writer.flush().map_err(Error::output)
    }
}

fn write_solutions(
    mut solutions: Solutions,
    serializer: QueryResultsSerializer,
    writer: impl Write,
) -> Result<()> {
    let variables = solutions.variables().to_vec();
    let mut more = solutions.advance()?;
    let serializer = serializer.serialize_solutions_to_writer(writer, variables.clone());
    let mut serializer = serializer.map_err(Error::output)?;
    while more {
        let terms = solutions.terms().collect::<Result<Vec<_>>>()?;
        let bound = variables.iter().zip(terms).filter_map(|(name, term)| Some((name, term?)));
        serializer.serialize(bound).map_err(Error::output)?;
        more = solutions.advance()?;
    }
    serializer.finish().map(drop).map_err(Error::output)
}
