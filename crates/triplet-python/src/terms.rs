//! The classes of RDF terms.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString, PyTuple, PyType};
use triplet::model;
use triplet::model::vocab::xsd;

use crate::convert::{AnyTerm, Iri, literal_of};
use crate::errors::invalid;
use crate::value::Value;

/// An IRI.
#[pyclass(frozen, eq, hash, module = "triplet")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct NamedNode(pub(crate) model::NamedNode);

/// A blank node. Without a label it is a new one.
#[pyclass(frozen, eq, hash, module = "triplet")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct BlankNode(pub(crate) model::BlankNode);

/// A literal: text with a datatype or a language, or else a bool, a number, a date or a time.
#[pyclass(frozen, eq, hash, module = "triplet")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Literal(pub(crate) model::Literal);

/// The graph that has no name.
#[pyclass(frozen, eq, hash, module = "triplet")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct DefaultGraph;

pub(crate) fn iri(text: &str) -> PyResult<model::NamedNode> {
    let fault = |error| invalid(format!("{text:?} is not an absolute IRI: {error}"));
    model::NamedNode::new(text).map_err(fault)
}

/// Its label is from the system: a generator in the process would repeat itself after a fork.
fn new_blank_node() -> PyResult<model::BlankNode> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(std::io::Error::from)?;
    // A label that starts with a letter is a name in every syntax.
    Ok(model::BlankNode::new_from_unique_id(u128::from_le_bytes(bytes) >> 4 | 0xa << 124))
}

/// What pickles a term: a function that checks nothing, since a lenient load keeps invalid terms.
fn reduced<'py, T>(py: Python<'py>, parts: T) -> PyResult<(Bound<'py, PyAny>, T)> {
    Ok((py.import("triplet._native")?.getattr("unpickle")?, parts))
}

type Parts<'a> = (char, &'a str, &'a str);

#[pyfunction]
pub(crate) fn unpickle(kind: char, text: String, more: String) -> AnyTerm {
    AnyTerm(match kind {
        '<' => model::NamedNode::new_unchecked(text).into(),
        '_' => model::BlankNode::new_unchecked(text).into(),
        '@' => model::Literal::new_language_tagged_literal_unchecked(text, more).into(),
        _ => model::Literal::new_typed_literal(text, model::NamedNode::new_unchecked(more)).into(),
    })
}

fn quoted(py: Python<'_>, text: &str) -> PyResult<String> {
    PyString::new(py, text).repr()?.extract()
}

#[pymethods]
impl NamedNode {
    #[new]
    fn new(value: &str) -> PyResult<Self> {
        iri(value).map(Self)
    }

    /// The IRI.
    #[getter]
    fn value(&self) -> &str {
        self.0.as_str()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("NamedNode({})", quoted(py, self.value())?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Parts<'_>)> {
        reduced(py, ('<', self.value(), ""))
    }
}

#[pymethods]
impl BlankNode {
    #[new]
    #[pyo3(signature = (value = None))]
    fn new(value: Option<&str>) -> PyResult<Self> {
        let Some(label) = value else { return new_blank_node().map(Self) };
        let fault = |_| invalid(format!("{label:?} cannot be the label of a blank node"));
        model::BlankNode::new(label).map(Self).map_err(fault)
    }

    /// The label.
    #[getter]
    fn value(&self) -> &str {
        self.0.as_str()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("BlankNode({})", quoted(py, self.value())?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Parts<'_>)> {
        reduced(py, ('_', self.value(), ""))
    }
}

#[pymethods]
impl Literal {
    #[new]
    #[pyo3(signature = (value, *, datatype = None, language = None))]
    fn new(
        value: &Bound<'_, PyAny>,
        datatype: Option<Iri>,
        language: Option<&str>,
    ) -> PyResult<Self> {
        let plain = literal_of(value)?;
        Ok(Self(match (datatype, language) {
            (None, None) => plain,
            (Some(_), Some(_)) => {
                return Err(invalid("a literal has a datatype or a language, not both"));
            }
            (Some(Iri(datatype)), None) if datatype == model::vocab::rdf::LANG_STRING => {
                return Err(invalid("a literal of the type rdf:langString needs a language"));
            }
            (Some(Iri(datatype)), None) => {
                model::Literal::new_typed_literal(plain.value(), datatype)
            }
            (None, Some(tag)) => model::Literal::new_language_tagged_literal(plain.value(), tag)
                .map_err(|error| invalid(format!("{tag:?} is not a language tag: {error}")))?,
        }))
    }

    /// The text, exactly as it was written.
    #[getter]
    fn value(&self) -> &str {
        self.0.value()
    }

    /// The datatype.
    #[getter]
    fn datatype(&self) -> NamedNode {
        NamedNode(self.0.datatype().into_owned())
    }

    /// The language tag in lower case, or `None`.
    #[getter]
    fn language(&self) -> Option<&str> {
        self.0.language()
    }

    /// The `bool`, `int`, `Decimal`, `float`, `date` or `datetime` that it stands for, else its text.
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match Value::of(self.0.as_ref()) {
            None => self.value().into_bound_py_any(py),
            Some(Value::Boolean(value)) => value.into_bound_py_any(py),
            Some(Value::Integer(text)) => py.get_type::<PyInt>().call1((text,)),
            Some(Value::Decimal(text)) => py.import("decimal")?.call_method1("Decimal", (text,)),
            Some(Value::Double(value)) => value.into_bound_py_any(py),
            Some(Value::Date(value)) => value.into_bound_py_any(py),
            Some(Value::Local(value)) => value.into_bound_py_any(py),
            Some(Value::Zoned(value)) => value.into_bound_py_any(py),
        }
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let more = match (self.language(), self.0.datatype()) {
            (Some(tag), _) => format!(", language={}", quoted(py, tag)?),
            (None, xsd::STRING) => String::new(),
            (None, datatype) => format!(", datatype={}", quoted(py, datatype.as_str())?),
        };
        Ok(format!("Literal({}{more})", quoted(py, self.value())?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Parts<'_>)> {
        let typed = ('^', self.value(), self.0.datatype().as_str());
        reduced(py, self.language().map_or(typed, |tag| ('@', self.value(), tag)))
    }
}

#[pymethods]
impl DefaultGraph {
    #[new]
    fn new() -> Self {
        Self
    }

    fn __repr__(&self) -> &'static str {
        "DefaultGraph()"
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, Bound<'py, PyTuple>) {
        (py.get_type::<Self>(), PyTuple::empty(py))
    }
}
