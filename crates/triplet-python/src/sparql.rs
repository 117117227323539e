//! A query or an update, from its text and the keyword arguments of its call.

use std::collections::BTreeMap;
use std::time::Duration;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};
use triplet::model::{BlankNode, NamedOrBlankNode, Term};
use triplet::{CancellationToken, Error, Planner, Query, Update, Warning};

use crate::convert::{AnyTerm, Iri, Node};
use crate::errors::{invalid, raised};

#[derive(Default)]
pub(crate) struct Options {
    base_iri: Option<String>,
    /// `PREFIX` declarations, on a line of their own.
    prologue: String,
    substitutions: Vec<(String, Term)>,
    planner: Planner,
    timeout: Option<Duration>,
    memory: Option<usize>,
    threads: Option<usize>,
    union_default_graph: bool,
    default_graphs: Vec<NamedOrBlankNode>,
    named_graphs: Vec<NamedOrBlankNode>,
    graph: Option<NamedOrBlankNode>,
    pub(crate) token: CancellationToken,
}

fn entries<'py, T>(value: &Bound<'py, PyAny>) -> PyResult<BTreeMap<String, T>>
where
    T: for<'a> FromPyObject<'a, 'py, Error = PyErr>,
{
    value.cast::<PyMapping>()?.items()?.iter().map(|entry| entry.extract()).collect()
}

fn graphs(value: &Bound<'_, PyAny>) -> PyResult<Vec<NamedOrBlankNode>> {
    if value.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err("expected a list of graphs, not one str"));
    }
    // A graph that no store has makes even an empty list a dataset, in which nothing matches.
    let none = Ok(BlankNode::default().into());
    value.try_iter()?.map(|graph| Ok(graph?.extract::<Node>()?.0)).chain([none]).collect()
}

fn declaration((prefix, Iri(namespace)): (String, Iri)) -> PyResult<String> {
    match prefix.chars().all(|it| it.is_alphanumeric() || "_-.".contains(it)) {
        true => Ok(format!("PREFIX {prefix}: {namespace} ")),
        false => Err(invalid(format!("{prefix:?} cannot be a prefix"))),
    }
}

/// Sets what queries and updates have in common.
macro_rules! configured {
    ($kind:ident, $options:ident, $text:ident) => {{
        let text = [&$options.prologue, $text.strip_prefix('\u{feff}').unwrap_or($text)].concat();
        let parsed = match &$options.base_iri {
            Some(base) => $kind::parse_with_base(&text, base),
            None => $kind::parse(&text),
        };
        let mut it = parsed
            .map_err(|error| $options.without_prologue(error))?
            .planner($options.planner)
            .union_default_graph($options.union_default_graph)
            .cancellation($options.token);
        it = $options.timeout.into_iter().fold(it, $kind::timeout);
        it = $options.memory.into_iter().fold(it, $kind::memory);
        it = $options.threads.into_iter().fold(it, $kind::threads);
        $options.substitutions.into_iter().fold(it, |it, (name, term)| it.substitute(&name, term))
    }};
}

impl Options {
    pub(crate) fn new(given: &Bound<'_, PyDict>, is_update: bool) -> PyResult<Self> {
        let mut options = Self::default();
        for (name, value) in given {
            let name: String = name.extract()?;
            if !options.set(&name, &value, is_update)? {
                return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")));
            }
        }
        Ok(options)
    }

    /// Tells whether there is such an option. `None` leaves it as it is.
    fn set(&mut self, name: &str, value: &Bound<'_, PyAny>, is_update: bool) -> PyResult<bool> {
        const SHARED: &str =
            "base_iri prefixes substitutions planner timeout memory threads union_default_graph";
        let own = if is_update { "graph" } else { "default_graphs named_graphs" };
        if !SHARED.split(' ').chain(own.split(' ')).any(|known| known == name) {
            return Ok(false);
        }
        match name {
            _ if value.is_none() => {}
            "base_iri" => self.base_iri = Some(value.extract()?),
            "prefixes" => {
                self.prologue =
                    entries(value)?.into_iter().map(declaration).collect::<PyResult<_>>()?;
                self.prologue.push('\n');
            }
            "substitutions" => {
                let pairs = entries(value)?.into_iter();
                self.substitutions = pairs.map(|(name, AnyTerm(term))| (name, term)).collect();
            }
            "planner" => {
                let planner = value.extract::<String>()?.parse();
                self.planner = planner.map_err(|error| raised(Error::UnknownPlanner(error)))?;
            }
            "timeout" => match value.extract::<f64>()? {
                seconds if seconds > 0.0 => {
                    self.timeout = Duration::try_from_secs_f64(seconds).ok()
                }
                _ => return Err(invalid("timeout must be a positive number of seconds")),
            },
            "memory" => self.memory = Some(value.extract()?),
            "threads" => match value.extract::<usize>() {
                Ok(count @ 1..) => self.threads = Some(count),
                _ => return Err(invalid(format!("threads must be a positive int, not {value:?}"))),
            },
            "union_default_graph" => self.union_default_graph = value.extract()?,
            "default_graphs" => self.default_graphs = graphs(value)?,
            "named_graphs" => self.named_graphs = graphs(value)?,
            _ => self.graph = Some(value.extract::<Node>()?.0),
        }
        Ok(true)
    }

    /// Counts lines as the caller's text has them.
    fn without_prologue(&self, mut error: Error) -> Error {
        if let (Error::Syntax(fault), false) = (&mut error, self.prologue.is_empty()) {
            if fault.line == 1 {
                return Error::InvalidArgument(format!(
                    "the prefixes are invalid: {}",
                    fault.message
                ));
            }
            fault.line -= 1;
        }
        error
    }

    /// Parses a query, and issues its warnings.
    pub(crate) fn query(self, py: Python<'_>, text: &str) -> PyResult<Query> {
        let parse = || {
            let query = configured!(Query, self, text);
            let query = self.default_graphs.into_iter().fold(query, Query::default_graph);
            Ok(self.named_graphs.into_iter().fold(query, Query::named_graph))
        };
        let query = py.detach(parse).map_err(raised)?;
        warn(py, query.warnings()).map(|()| query)
    }

    /// Parses an update, and issues its warnings.
    pub(crate) fn update(self, py: Python<'_>, text: &str) -> PyResult<Update> {
        let parse = || {
            let update = configured!(Update, self, text);
            Ok(self.graph.into_iter().fold(update, Update::in_graph))
        };
        let update = py.detach(parse).map_err(raised)?;
        warn(py, update.warnings()).map(|()| update)
    }
}

fn warn(py: Python<'_>, warnings: Vec<Warning>) -> PyResult<()> {
    warnings.iter().try_for_each(|warning| {
        py.import("triplet.errors")?.call_method1("_warn", (warning.to_string(),)).map(drop)
    })
}
