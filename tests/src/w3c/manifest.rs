//! Manifests: the RDF documents that list a suite's tests.

use std::collections::HashMap;
use std::rc::Rc;

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Quad, Term};

use super::{Failure, quads};

/// The vocabulary of manifests.
pub const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
/// The vocabulary of query tests.
pub const QT: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";

/// A term in a document, from which its properties can be followed.
#[derive(Debug, Clone)]
pub struct Node {
    /// The term.
    pub term: Term,
    properties: Rc<HashMap<Term, Vec<(NamedNode, Term)>>>,
}

impl Node {
    /// The first node in a document that has the type `class` of `namespace`.
    pub fn of_type(quads: &[Quad], namespace: &str, class: &str) -> Option<Self> {
        let class = Term::from(NamedNode::new_unchecked(format!("{namespace}{class}")));
        let typed = quads.iter().find(|it| it.predicate == rdf::TYPE && it.object == class)?;
        let mut properties = HashMap::<_, Vec<_>>::new();
        for quad in quads.iter().cloned() {
            properties.entry(quad.subject.into()).or_default().push((quad.predicate, quad.object));
        }
        Some(Self { term: typed.subject.clone().into(), properties: Rc::new(properties) })
    }

    /// Every value of a property, in the order written.
    pub fn all(&self, namespace: &str, name: &str) -> Vec<Self> {
        let pairs = self.properties.get(&self.term).into_iter().flatten();
        let pairs = pairs.filter(|(iri, _)| iri.as_str().strip_prefix(namespace) == Some(name));
        pairs.map(|(_, term)| Self { term: term.clone(), ..self.clone() }).collect()
    }

    /// The value of a property that must have one.
    pub fn one(&self, namespace: &str, name: &str) -> Result<Self, Failure> {
        let first = self.all(namespace, name).into_iter().next();
        Ok(first.ok_or_else(|| format!("{} has no {namespace}{name}", self.term))?)
    }

    /// The members of the collections that are the values of a property.
    pub fn list(&self, namespace: &str, name: &str) -> Vec<Self> {
        let rest = |cell: &Self| cell.all(rdf::REST.as_str(), "").pop();
        let heads = self.all(namespace, name).into_iter();
        let cells = heads.flat_map(|head| std::iter::successors(Some(head), rest));
        cells.flat_map(|cell| cell.all(rdf::FIRST.as_str(), "")).collect()
    }

    /// Its IRI, label or lexical form.
    pub fn text(&self) -> &str {
        match &self.term {
            Term::NamedNode(node) => node.as_str(),
            Term::BlankNode(node) => node.as_str(),
            Term::Literal(literal) => literal.value(),
        }
    }
}

/// An entry of a manifest.
#[derive(Debug)]
pub struct Test {
    /// The folder of its manifest and the end of its IRI, such as `basic/list-1`.
    pub name: String,
    /// The end of its type's IRI, such as `QueryEvaluationTest`.
    pub kind: String,
    /// Its description.
    pub node: Node,
}

/// The tests of a manifest, and of those that it includes.
pub fn tests(iri: &str) -> Result<Vec<Test>, Failure> {
    let manifest = Node::of_type(&quads(iri)?, MF, "Manifest");
    let manifest = manifest.ok_or_else(|| format!("{iri} is not a manifest"))?;
    let end = |node: &Node| node.text().rsplit(['#', '/']).next().unwrap_or_default().to_owned();
    let (folder, mut all) = (iri.rsplit('/').nth(1).unwrap_or_default(), Vec::new());
    for node in manifest.list(MF, "entries") {
        let kind = end(&node.one(rdf::TYPE.as_str(), "")?);
        all.push(Test { name: format!("{folder}/{}", end(&node)), kind, node });
    }
    for included in manifest.list(MF, "include") {
        all.extend(tests(included.text())?);
    }
    Ok(all)
}
