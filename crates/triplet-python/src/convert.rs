//! Terms and quads on their way in from Python, and out to it.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString};
use triplet::model::vocab::xsd;
use triplet::model::{self, GraphName, NamedOrBlankNode, Quad, Term};

use crate::terms::{BlankNode, DefaultGraph, Literal, NamedNode, iri};

/// A term, or a Python value that makes a literal.
pub(crate) struct AnyTerm(pub(crate) Term);
/// A named node, or the text of one.
pub(crate) struct Iri(pub(crate) model::NamedNode);
/// An [`Iri`] or a blank node.
pub(crate) struct Node(pub(crate) NamedOrBlankNode);
/// A [`Node`] or the default graph.
pub(crate) struct Graph(pub(crate) GraphName);
/// A tuple of three terms, or of those and a graph.
pub(crate) struct Statement(pub(crate) Quad);

pub(crate) fn expected(what: &str, found: &Bound<'_, PyAny>) -> PyErr {
    let class = found.get_type().fully_qualified_name();
    class.map_or_else(|it| it, |it| PyTypeError::new_err(format!("expected {what}, not {it}")))
}

/// Only a plain `str` is text: rdflib's terms are its subclasses, and would lose their kind.
fn text_of(value: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
    value.is_exact_instance_of::<PyString>().then(|| value.extract()).transpose()
}

pub(crate) fn literal_of(value: &Bound<'_, PyAny>) -> PyResult<model::Literal> {
    let is_a = |module, class| value.is_instance(&value.py().import(module)?.getattr(class)?);
    let typed = |text: Bound<'_, PyAny>, datatype| {
        Ok(model::Literal::new_typed_literal(text.extract::<String>()?, datatype))
    };
    if let Some(text) = text_of(value)? {
        Ok(text.into())
    } else if value.is_instance_of::<PyBool>() {
        Ok(value.extract::<bool>()?.into())
    } else if value.is_instance_of::<PyFloat>() {
        Ok(value.extract::<f64>()?.into())
    } else if value.is_instance_of::<PyInt>() || is_a("numbers", "Integral")? {
        typed(value.call_method0("__int__")?.str()?.into_any(), xsd::INTEGER)
    } else if is_a("decimal", "Decimal")? && value.call_method0("is_finite")?.is_truthy()? {
        typed(value.call_method1("__format__", ("f",))?, xsd::DECIMAL)
    } else if ["numpy.bool", "numpy.bool_", "numpy.float32", "numpy.str_"]
        .contains(&value.get_type().fully_qualified_name()?.to_str()?)
    {
        literal_of(&value.call_method0("item")?)
    } else {
        let types = [("datetime", xsd::DATE_TIME), ("date", xsd::DATE), ("time", xsd::TIME)];
        for (class, datatype) in types {
            // pandas' `NaT` is a `datetime` too, and unequal to itself.
            if is_a("datetime", class)? && value.eq(value)? {
                return typed(value.call_method0("isoformat")?, datatype);
            }
        }
        Err(expected("a term, or a str, a bool, a finite number, a date or a time", value))
    }
}

impl FromPyObject<'_, '_> for AnyTerm {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(if let Ok(node) = value.cast::<NamedNode>() {
            node.get().0.clone().into()
        } else if let Ok(node) = value.cast::<BlankNode>() {
            node.get().0.clone().into()
        } else if let Ok(literal) = value.cast::<Literal>() {
            literal.get().0.clone().into()
        } else {
            literal_of(&value)?.into()
        }))
    }
}

impl FromPyObject<'_, '_> for Iri {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match (value.cast::<NamedNode>(), text_of(&value)?) {
            (Ok(node), _) => Ok(Self(node.get().0.clone())),
            (_, Some(text)) => iri(&text).map(Self),
            _ => Err(expected("an IRI", &value)),
        }
    }
}

impl FromPyObject<'_, '_> for Node {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(match value.cast::<BlankNode>() {
            Ok(node) => node.get().0.clone().into(),
            Err(_) => Iri::extract(value)?.0.into(),
        }))
    }
}

impl FromPyObject<'_, '_> for Graph {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(match value.is_instance_of::<DefaultGraph>() {
            true => GraphName::DefaultGraph,
            false => Node::extract(value)?.0.into(),
        }))
    }
}

impl FromPyObject<'_, '_> for Statement {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let parts = value.extract::<Vec<Bound<'_, PyAny>>>().unwrap_or_default();
        let (s, p, o, graph) = match &parts[..] {
            [s, p, o] => (s, p, o, GraphName::DefaultGraph),
            [s, p, o, graph] => (s, p, o, graph.extract::<Graph>()?.0),
            _ => return Err(expected("a tuple of three or four terms", &value)),
        };
        let (Node(subject), Iri(predicate)) = (s.extract()?, p.extract()?);
        Ok(Self(Quad::new(subject, predicate, o.extract::<AnyTerm>()?.0, graph)))
    }
}

impl<'py> IntoPyObject<'py> for AnyTerm {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            Term::NamedNode(node) => NamedNode(node).into_bound_py_any(py),
            Term::BlankNode(node) => BlankNode(node).into_bound_py_any(py),
            Term::Literal(literal) => Literal(literal).into_bound_py_any(py),
        }
    }
}

impl<'py> IntoPyObject<'py> for Statement {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let Quad { subject, predicate, object, graph_name } = self.0;
        let graph = match graph_name {
            GraphName::NamedNode(node) => NamedNode(node).into_bound_py_any(py)?,
            GraphName::BlankNode(node) => BlankNode(node).into_bound_py_any(py)?,
            GraphName::DefaultGraph => DefaultGraph.into_bound_py_any(py)?,
        };
        (AnyTerm(subject.into()), NamedNode(predicate), AnyTerm(object), graph)
            .into_bound_py_any(py)
    }
}
