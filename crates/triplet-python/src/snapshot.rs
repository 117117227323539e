//! All reading.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use triplet::model::GraphName;
use triplet::{CancellationToken, QueryResults};

use crate::convert::{AnyTerm, Graph, Iri, Node, Statement};
use crate::errors::raised;
use crate::files::{self, Writer};
use crate::interrupt::cancellable;
use crate::quads::Statements;
use crate::solutions::Solutions;
use crate::sparql::Options;

#[pyclass(frozen, module = "triplet._native")]
pub(crate) struct Snapshot(pub(crate) triplet::Snapshot);

enum Answer {
    Rows(Solutions),
    Boolean(bool),
    Graph(Statements),
}

#[pymethods]
impl Snapshot {
    fn query(
        &self,
        py: Python<'_>,
        text: &str,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Py<PyAny>> {
        let options = Options::new(options, false)?;
        let token = options.token.clone();
        let query = options.query(py, text)?;
        let answer = cancellable(py, &token, || {
            Ok(match self.0.execute(&query)? {
                QueryResults::Solutions(rows) => Answer::Rows(Solutions::new(rows, token.clone())?),
                QueryResults::Boolean(answer) => Answer::Boolean(answer),
                QueryResults::Graph(triples) => {
                    let quads = triples.map(|it| Ok(it?.in_graph(GraphName::DefaultGraph)));
                    Answer::Graph(Statements::new(quads, token.clone())?)
                }
            })
        });
        match answer? {
            Answer::Rows(rows) => rows.into_py_any(py),
            Answer::Boolean(answer) => answer.into_py_any(py),
            Answer::Graph(triples) => triples.into_py_any(py),
        }
    }

    /// The plan as text, JSON and Graphviz, and the rows that were read.
    fn explain(
        &self,
        py: Python<'_>,
        text: &str,
        analyze: bool,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<(String, String, String, Option<u64>)> {
        let options = Options::new(options, false)?;
        let token = options.token.clone();
        let query = options.query(py, text)?;
        cancellable(py, &token, || {
            let plan = if analyze { self.0.analyze(&query) } else { self.0.explain(&query) }?;
            Ok((plan.to_string(), plan.to_json(), plan.to_dot(), plan.rows_read()))
        })
    }

    fn quads(
        &self,
        py: Python<'_>,
        subject: Option<Node>,
        predicate: Option<Iri>,
        object: Option<AnyTerm>,
        graph: Option<Graph>,
    ) -> PyResult<Statements> {
        let matches = || {
            let quads = self.0.quads_for_pattern(
                subject.as_ref().map(|it| it.0.as_ref()),
                predicate.as_ref().map(|it| it.0.as_ref()),
                object.as_ref().map(|it| it.0.as_ref()),
                graph.as_ref().map(|it| it.0.as_ref()),
            );
            Statements::new(quads?, CancellationToken::new())
        };
        py.detach(matches).map_err(raised)
    }

    fn contains(&self, py: Python<'_>, quad: Statement) -> PyResult<bool> {
        py.detach(|| self.0.contains(&quad.0)).map_err(raised)
    }

    fn count(&self) -> u64 {
        self.0.len()
    }

    fn named_graphs(&self, py: Python<'_>) -> PyResult<Vec<AnyTerm>> {
        let names = py.detach(|| self.0.named_graphs()).map_err(raised)?;
        Ok(names.into_iter().map(|name| AnyTerm(name.into())).collect())
    }

    fn dump(
        &self,
        py: Python<'_>,
        file: Py<PyAny>,
        format: &str,
        graph: Option<Graph>,
    ) -> PyResult<u64> {
        let (format, token) = (files::format(format)?, CancellationToken::new());
        let writer = Writer(file, token.clone());
        cancellable(py, &token, || match graph {
            Some(Graph(graph)) => self.0.dump_graph(writer, format, &graph),
            None => self.0.dump(writer, format),
        })
    }
}
