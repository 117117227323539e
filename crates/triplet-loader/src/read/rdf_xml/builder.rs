//! From the text of a document to terms and statements.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use hashbrown::HashSet;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use triplet_dictionary::iri;

use crate::Remedy;
use crate::read::document::{Document, SyntaxError};
use crate::read::expansion::ExpansionLimit;
use crate::read::statements::text_bytes;
use crate::read::validate;
use crate::read::xml::{Name, is_nc_name};

/// What an element inherits from those around it.
#[derive(Clone)]
pub(super) struct Scope {
    base: Option<Arc<str>>,
    language: Option<Arc<str>>,
}

impl Scope {
    pub(super) fn literal(&self, text: String) -> Literal {
        match &self.language {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(text, &**tag),
            None => Literal::new_simple_literal(text),
        }
    }
}

/// A statement that waits for its object.
pub(super) struct PendingTriple {
    pub(super) subject: NamedOrBlankNode,
    pub(super) predicate: NamedNode,
    /// The statement's own name, from `rdf:ID`.
    pub(super) reifier: Option<NamedNode>,
}

impl PendingTriple {
    pub(super) fn new(
        subject: impl Into<NamedOrBlankNode>,
        predicate: impl Into<NamedNode>,
    ) -> Self {
        Self { subject: subject.into(), predicate: predicate.into(), reifier: None }
    }
}

pub(super) struct TripleBuilder {
    pub(super) document: Arc<Document>,
    pub(super) expansion: ExpansionLimit,
    pub(super) statements: VecDeque<Quad>,
    /// The IRIs that `rdf:ID` has made, as 128-bit fingerprints, so that a long base costs nothing.
    ids: HashSet<[u64; 2]>,
    hashers: [RandomState; 2],
}

impl TripleBuilder {
    pub(super) fn new(document: Arc<Document>) -> Self {
        Self {
            document,
            expansion: ExpansionLimit::of_terms(),
            statements: VecDeque::new(),
            ids: HashSet::new(),
            hashers: Default::default(),
        }
    }

    /// Starts a document, and gives the scope around its root.
    pub(super) fn begin(&mut self) -> Scope {
        self.ids = HashSet::new();
        Scope { base: self.document.base.as_deref().map(Arc::from), language: None }
    }

    /// A relative base with none around it is an error only where an IRI needs it.
    pub(super) fn set_base(
        &mut self,
        scope: &mut Scope,
        reference: String,
    ) -> Result<(), SyntaxError> {
        if scope.base.is_some() || iri::has_scheme(&reference) {
            scope.base = Some(self.resolved(scope, reference)?.as_str().into());
        }
        Ok(())
    }

    pub(super) fn set_language(&self, scope: &mut Scope, tag: &str) -> Result<(), SyntaxError> {
        scope.language = (!tag.is_empty()).then(|| tag.to_ascii_lowercase().into());
        validate::literal(&self.document, scope.literal(String::new())).map(drop)
    }

    /// The IRI that an attribute's value names.
    pub(super) fn resolved(
        &mut self,
        scope: &Scope,
        reference: String,
    ) -> Result<NamedNode, SyntaxError> {
        match &scope.base {
            Some(base) if !iri::has_scheme(&reference) => {
                self.expansion.spend(base.len())?;
                validate::reference(&self.document, base, &reference)
            }
            _ => validate::iri(&self.document, reference),
        }
    }

    /// The IRI that an element or an attribute is named by.
    pub(super) fn named(&mut self, scope: &Scope, name: &Name) -> Result<NamedNode, SyntaxError> {
        let Name { written, namespace, .. } = name;
        if namespace.is_empty() {
            return Err(SyntaxError::new(
                0,
                format!("{written} has no namespace, so it names no IRI"),
            ));
        }
        if !self.document.lenient && !iri::has_scheme(namespace) {
            let message = format!("the namespace <{namespace}> of {written} is a relative IRI");
            return Err(SyntaxError::new(0, message).or(Remedy::Lenient));
        }
        self.resolved(scope, [namespace, name.local()].concat())
    }

    /// The IRI for `rdf:ID`.
    pub(super) fn identified(&mut self, scope: &Scope, id: &str) -> Result<NamedNode, SyntaxError> {
        self.check_name("rdf:ID", id)?;
        let node = self.resolved(scope, format!("#{id}"))?;
        if !self.document.lenient
            && !self.ids.insert(self.hashers.each_ref().map(|it| it.hash_one(node.as_str())))
        {
            let message = format!("the rdf:ID {id:?} is used twice with the same base");
            return Err(SyntaxError::new(0, message).or(Remedy::Lenient));
        }
        Ok(node)
    }

    /// The blank node for `rdf:nodeID`.
    pub(super) fn labelled(&self, label: String) -> Result<BlankNode, SyntaxError> {
        self.check_name("rdf:nodeID", &label)?;
        Ok(BlankNode::new_unchecked(label))
    }

    fn check_name(&self, attribute: &str, value: &str) -> Result<(), SyntaxError> {
        if is_nc_name(value) {
            return Ok(());
        }
        self.document.tolerate(format_args!("the {attribute} {value:?} is not a valid XML name"))
    }

    /// Adds a statement, and its reification if it has a name.
    pub(super) fn add(
        &mut self,
        link: PendingTriple,
        object: impl Into<Term>,
    ) -> Result<(), SyntaxError> {
        let quad = Quad::new(link.subject, link.predicate, object, GraphName::DefaultGraph);
        self.expansion.spend(text_bytes(&quad))?;
        if let Some(reifier) = link.reifier {
            self.add(PendingTriple::new(reifier.clone(), rdf::TYPE), rdf::STATEMENT)?;
            self.add(PendingTriple::new(reifier.clone(), rdf::SUBJECT), quad.subject.clone())?;
            self.add(PendingTriple::new(reifier.clone(), rdf::PREDICATE), quad.predicate.clone())?;
            self.add(PendingTriple::new(reifier, rdf::OBJECT), quad.object.clone())?;
        }
        self.statements.push_back(quad);
        Ok(())
    }
}
