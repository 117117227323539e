//! The answer to a query, from the store or from any format in which a suite gives one.

use std::fmt;

use oxrdf::{BlankNode, Literal, Term, Variable};
use sparesults::{
    QueryResultsFormat, QueryResultsParser, QuerySolution, SliceQueryResultsParserOutput,
};
use triplet::QueryResults;

use super::{Failure, Node, extension, quads, read};
use crate::isomorphism::{Cells, triple_cells};

/// The vocabulary of results written as RDF.
const RS: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

/// The answer to a query.
#[derive(Debug, Clone)]
pub enum Results {
    /// The answer to `ASK`.
    Boolean(bool),
    /// The answer to `SELECT`.
    Solutions(Table),
    /// The answer to `CONSTRUCT` or `DESCRIBE`, with a row for each triple.
    Graph(Vec<Cells>),
}

/// Solutions.
#[derive(Debug, Clone)]
pub struct Table {
    /// The names of the columns, sorted.
    pub variables: Vec<String>,
    /// The rows, in the order given.
    pub rows: Vec<Cells>,
}

impl Table {
    /// From rows of variables and their values.
    pub fn new(mut variables: Vec<String>, rows: Vec<Vec<(String, Term)>>) -> Self {
        variables.sort_unstable();
        let cells = |row: &Vec<(String, Term)>| {
            let cell = |name| row.iter().find(|(other, _)| other == name).map(|it| it.1.clone());
            variables.iter().map(cell).collect()
        };
        Self { rows: rows.iter().map(cells).collect(), variables }
    }

    fn of<E: Into<Failure>>(
        variables: Vec<Variable>,
        solutions: impl Iterator<Item = Result<QuerySolution, E>>,
    ) -> Result<Self, Failure> {
        let pairs = |row: QuerySolution| {
            row.iter().map(|(name, term)| (name.as_str().to_owned(), term.clone())).collect()
        };
        let rows =
            solutions.map(|row| row.map(pairs).map_err(E::into)).collect::<Result<_, _>>()?;
        Ok(Self::new(variables.into_iter().map(Variable::into_string).collect(), rows))
    }
}

impl Results {
    /// Reads all of the store's answer.
    pub fn of(results: QueryResults) -> Result<Self, Failure> {
        Ok(match results {
            QueryResults::Boolean(answer) => Self::Boolean(answer),
            QueryResults::Solutions(rows) => {
                Self::Solutions(Table::of(rows.variables().to_vec(), rows)?)
            }
            QueryResults::Graph(triples) => {
                Self::Graph(triples.map(|it| it.map(triple_cells)).collect::<Result<_, _>>()?)
            }
        })
    }

    /// Reads a file of the suites.
    pub fn read(iri: &str) -> Result<Self, Failure> {
        if matches!(extension(iri), "srx" | "srj" | "tsv" | "csv") {
            return Self::parse(&read(iri)?, extension(iri));
        }
        let quads = quads(iri)?;
        match Node::of_type(&quads, RS, "ResultSet") {
            Some(set) => Self::from_result_set(&set),
            None => Ok(Self::Graph(quads.into_iter().map(|it| triple_cells(it.into())).collect())),
        }
    }

    /// Parses the results format that has this file extension.
    pub fn parse(text: &str, extension: &str) -> Result<Self, Failure> {
        if extension == "csv" {
            return Ok(Self::Solutions(csv(text)));
        }
        let format = QueryResultsFormat::from_extension(extension).ok_or("an unknown format")?;
        Ok(match QueryResultsParser::from_format(format).for_slice(text)? {
            SliceQueryResultsParserOutput::Boolean(answer) => Self::Boolean(answer),
            SliceQueryResultsParserOutput::Solutions(rows) => {
                Self::Solutions(Table::of(rows.variables().to_vec(), rows)?)
            }
        })
    }

    fn from_result_set(set: &Node) -> Result<Self, Failure> {
        if let Ok(answer) = set.one(RS, "boolean") {
            return Ok(Self::Boolean(answer.text().parse()?));
        }
        let mut solutions = set.all(RS, "solution");
        solutions.sort_by_key(|row| row.one(RS, "index").ok()?.text().parse::<u32>().ok());
        let pair = |binding: &Node| -> Result<_, Failure> {
            Ok((binding.one(RS, "variable")?.text().to_owned(), binding.one(RS, "value")?.term))
        };
        let rows = solutions.iter().map(|row| row.all(RS, "binding").iter().map(pair).collect());
        let variables = set.all(RS, "resultVariable").iter().map(|it| it.text().into()).collect();
        Ok(Self::Solutions(Table::new(variables, rows.collect::<Result<_, _>>()?)))
    }
}

/// Each field is kept as a string with its quotes, unless it is a blank node.
fn csv(text: &str) -> Table {
    fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
        let mut is_quoted = false;
        text.split(move |character| {
            is_quoted ^= character == '"';
            character == separator && !is_quoted
        })
    }
    let term = |field: &str| match field.strip_prefix("_:") {
        Some(label) => Term::from(BlankNode::new_unchecked(label)),
        None => Literal::from(field).into(),
    };
    let lines = split(text.strip_suffix('\n').unwrap_or(text), '\n');
    let mut lines = lines.map(|line| split(line.trim_end_matches('\r'), ','));
    let header: Vec<String> = lines.next().into_iter().flatten().map(String::from).collect();
    let rows = lines.map(|fields| header.iter().cloned().zip(fields.map(term)).collect()).collect();
    Table::new(header, rows)
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = match self {
            Self::Boolean(answer) => return writeln!(f, "  {answer}"),
            Self::Graph(rows) => rows,
            Self::Solutions(Table { variables, rows }) => {
                writeln!(f, "  ?{}", variables.join(" ?"))?;
                rows
            }
        };
        let cell = |cell: &Option<Term>| cell.as_ref().map_or("UNDEF".to_owned(), Term::to_string);
        rows.iter()
            .try_for_each(|row| writeln!(f, "  {}", Vec::from_iter(row.iter().map(cell)).join(" ")))
    }
}
