//! The productions of RDF/XML, as a stack of open elements that each expect one kind of content.

use std::mem::replace;
use std::sync::Arc;

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Quad};

use super::attributes::{Attributes, take_scope};
use super::foreign;
use super::literal::XmlLiteral;
use super::terms::{Link, Scope, Terms};
use super::vocabulary::{RDF, in_rdf, is_reserved};
use crate::read::document::{Document, Flaw, MAX_PIECE};
use crate::read::vet;
use crate::read::xml::{Name, Tag, is_space};

pub(super) struct Grammar {
    terms: Terms,
    /// The open elements, but for those within an XML literal.
    open: Vec<(Scope, Content)>,
}

/// What an open element may still hold.
enum Content {
    /// `nodeElementList`, in `rdf:RDF`.
    Nodes,
    /// `propertyEltList`, with the number of `rdf:li` so far.
    Properties { subject: NamedOrBlankNode, items: u64 },
    /// The text of a `literalPropertyElt`, or else the node of a `resourcePropertyElt`.
    Object { link: Link, datatype: Option<NamedNode>, text: String },
    /// `parseTypeCollectionPropertyElt`, with the link to the rest of the list.
    Collection(Link),
    /// `parseTypeLiteralPropertyElt` and `parseTypeOtherPropertyElt`.
    Literal(Link, Box<XmlLiteral>),
    /// A property element that has its object, for this reason.
    Nothing(&'static str),
}

const HAS_NODE: &str = "a property element holds either text or one node element";
const IS_EMPTY: &str = "a property element whose attributes give its object must be empty";

impl Grammar {
    pub(super) fn new(document: Arc<Document>) -> Self {
        Self { terms: Terms::new(document), open: Vec::new() }
    }

    pub(super) fn next_statement(&mut self) -> Option<Quad> {
        self.terms.statements.pop_front()
    }

    pub(super) fn set_read(&mut self, bytes: u64) {
        self.terms.growth.read = bytes;
    }

    pub(super) fn is_outside_root(&self) -> bool {
        self.open.is_empty()
    }

    /// Gives back the attributes of `rdf:RDF`, which mean nothing.
    pub(super) fn start(&mut self, mut tag: Tag) -> Result<Vec<Name>, Flaw> {
        let depth = self.open.len();
        let terms = &mut self.terms;
        let (mut scope, parent) = match self.open.last_mut() {
            Some((_, Content::Literal(_, literal))) => {
                literal.start(&tag);
                return check_length(&literal.text).map(|()| Vec::new());
            }
            Some((scope, content)) => (scope.clone(), Some(content)),
            None => (terms.begin(), None),
        };
        take_scope(&mut tag.attributes, &mut scope, terms)?;
        let iri = terms.named(&scope, &tag.name)?;
        let content = match parent {
            None if in_rdf(iri.as_str()) == Some("RDF") => {
                self.open.push((scope, Content::Nodes));
                return Ok(tag.attributes.into_iter().map(|(name, _)| name).collect());
            }
            Some(Content::Properties { subject, items }) => {
                if depth == 1 {
                    foreign::check_property_of_root(&tag.name)?;
                }
                let link = Link::new(subject.clone(), predicate(iri, items)?);
                let attributes = Attributes::new(tag.attributes, &scope, terms)?;
                property_element(link, attributes, &scope, terms)?
            }
            Some(Content::Nothing(reason)) => return Err(Flaw::new(0, *reason)),
            parent => {
                let mut attributes = Attributes::new(tag.attributes, &scope, terms)?;
                let subject = node(&mut attributes, &scope, terms)?;
                if let Some(parent) = parent {
                    adopt(parent, subject.clone(), terms)?;
                }
                node_element(subject, iri, attributes, terms)?
            }
        };
        self.open.push((scope, content));
        Ok(Vec::new())
    }

    pub(super) fn text(&mut self, more: &str) -> Result<(), Flaw> {
        let reason = match self.open.last_mut().map(|(_, content)| content) {
            Some(Content::Object { text, .. }) => {
                text.push_str(more);
                return check_length(text);
            }
            Some(Content::Literal(_, literal)) => {
                literal.push_text(more);
                return check_length(&literal.text);
            }
            _ if more.chars().all(is_space) => return Ok(()),
            Some(Content::Nothing(reason)) => reason,
            Some(Content::Properties { .. }) => "expected a property element, found text",
            _ => "expected a node element, found text",
        };
        Err(Flaw::new(0, reason))
    }

    /// Takes a comment or a processing instruction, which only an XML literal keeps.
    pub(super) fn markup<const N: usize>(&mut self, parts: [&str; N]) -> Result<(), Flaw> {
        let Some((_, Content::Literal(_, literal))) = self.open.last_mut() else { return Ok(()) };
        literal.text.extend(parts);
        check_length(&literal.text)
    }

    pub(super) fn end(&mut self, name: &str) -> Result<(), Flaw> {
        if let Some((_, Content::Literal(_, literal))) = self.open.last_mut()
            && literal.end(name)
        {
            return Ok(());
        }
        match self.open.pop() {
            Some((scope, Content::Object { link, datatype: None, text })) => {
                self.terms.add(link, scope.literal(text))
            }
            Some((_, Content::Object { link, datatype: Some(datatype), text })) => {
                self.terms.add(link, Literal::new_typed_literal(text, datatype))
            }
            Some((_, Content::Literal(link, literal))) => {
                self.terms.add(link, Literal::new_typed_literal(literal.text, rdf::XML_LITERAL))
            }
            Some((_, Content::Collection(rest))) => self.terms.add(rest, rdf::NIL),
            _ => Ok(()),
        }
    }
}

/// The node that a node element describes.
fn node(
    attributes: &mut Attributes,
    scope: &Scope,
    terms: &mut Terms,
) -> Result<NamedOrBlankNode, Flaw> {
    Ok(match (attributes.about.take(), attributes.id.take(), attributes.node_id.take()) {
        (Some(reference), None, None) => terms.resolved(scope, reference)?.into(),
        (None, Some(id), None) => terms.identified(scope, &id)?.into(),
        (None, None, Some(label)) => terms.labelled(label)?.into(),
        (None, None, None) => BlankNode::default().into(),
        _ => return Err(Flaw::new(0, "a node has only one of rdf:about, rdf:ID and rdf:nodeID")),
    })
}

/// Makes `node` the object or the next member that `parent` waits for.
fn adopt(parent: &mut Content, node: NamedOrBlankNode, terms: &mut Terms) -> Result<(), Flaw> {
    match replace(parent, Content::Nothing(HAS_NODE)) {
        Content::Object { datatype: Some(_), .. } => {
            Err(Flaw::new(0, "a property element with rdf:datatype holds only text"))
        }
        Content::Object { link, text, .. } if text.chars().all(is_space) => terms.add(link, node),
        Content::Object { .. } => {
            Err(Flaw::new(0, format!("{HAS_NODE}; markup needs rdf:parseType=\"Literal\"")))
        }
        Content::Collection(link) => {
            let cell = BlankNode::default();
            *parent = Content::Collection(Link::new(cell.clone(), rdf::REST));
            terms.add(link, cell.clone())?;
            terms.add(Link::new(cell, rdf::FIRST), node)
        }
        other => {
            *parent = other;
            Ok(())
        }
    }
}

fn node_element(
    subject: NamedOrBlankNode,
    class: NamedNode,
    mut attributes: Attributes,
    terms: &mut Terms,
) -> Result<Content, Flaw> {
    match in_rdf(class.as_str()) {
        Some("Description") => {}
        Some(local) if is_reserved(local) || local == "li" => {
            return Err(Flaw::new(0, format!("rdf:{local} cannot be a node element")));
        }
        _ => terms.add(Link::new(subject.clone(), rdf::TYPE), class)?,
    }
    attributes.describe(&subject, terms)?;
    attributes.finish("a node element")?;
    Ok(Content::Properties { subject, items: 0 })
}

fn predicate(iri: NamedNode, items: &mut u64) -> Result<NamedNode, Flaw> {
    match in_rdf(iri.as_str()) {
        Some("li") => {
            *items += 1;
            Ok(NamedNode::new_unchecked(format!("{RDF}_{items}")))
        }
        Some(local) if is_reserved(local) || local == "Description" => {
            Err(Flaw::new(0, format!("rdf:{local} cannot be a property element")))
        }
        _ => Ok(iri),
    }
}

fn property_element(
    mut link: Link,
    mut attributes: Attributes,
    scope: &Scope,
    terms: &mut Terms,
) -> Result<Content, Flaw> {
    link.reifier = attributes.id.take().map(|id| terms.identified(scope, &id)).transpose()?;
    if let Some(parse_type) = attributes.parse_type.take() {
        attributes.finish("a property element with rdf:parseType")?;
        return Ok(match &*parse_type {
            "Resource" => {
                let subject = BlankNode::default();
                terms.add(link, subject.clone())?;
                Content::Properties { subject: subject.into(), items: 0 }
            }
            "Collection" => Content::Collection(link),
            _ => Content::Literal(link, Box::default()),
        });
    }
    let datatype = attributes.datatype.take();
    let object: NamedOrBlankNode = match (attributes.resource.take(), attributes.node_id.take()) {
        (Some(_), Some(_)) => {
            return Err(Flaw::new(0, "an object has only one of rdf:resource and rdf:nodeID"));
        }
        (None, None) if attributes.properties.is_empty() => {
            attributes.finish("a property element")?;
            let datatype = datatype.map(|it| terms.resolved(scope, it)).transpose()?;
            if datatype.as_ref().is_some_and(|datatype| *datatype == rdf::LANG_STRING) {
                vet::literal(&terms.document, Literal::new_typed_literal("", rdf::LANG_STRING))?;
            }
            return Ok(Content::Object { link, datatype, text: String::new() });
        }
        (None, None) => BlankNode::default().into(),
        (resource, label) => {
            if datatype.is_some() {
                terms.document.tolerate("rdf:datatype cannot stand beside a node as the object")?;
            }
            match resource {
                Some(reference) => terms.resolved(scope, reference)?.into(),
                None => terms.labelled(label.unwrap_or_default())?.into(),
            }
        }
    };
    terms.add(link, object.clone())?;
    attributes.describe(&object, terms)?;
    attributes.finish("a property element")?;
    Ok(Content::Nothing(IS_EMPTY))
}

fn check_length(literal: &str) -> Result<(), Flaw> {
    if literal.len() > MAX_PIECE { Err(Flaw::too_long(0, "this literal")) } else { Ok(()) }
}
