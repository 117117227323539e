//! The productions of RDF/XML as a pushdown automaton: a stack of open elements that each expect
//! one kind of content.

use std::mem::replace;
use std::sync::Arc;

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Quad};

use super::attributes::{Attributes, take_scope};
use super::builder::{PendingTriple, Scope, TripleBuilder};
use super::literal::XmlLiteral;
use super::non_rdf;
use super::vocabulary::{RDF, in_rdf, is_reserved};
use crate::read::document::{Document, MAX_BUFFERED, SyntaxError};
use crate::read::validate;
use crate::read::xml::{Name, Tag, is_space};

pub(super) struct Grammar {
    builder: TripleBuilder,
    /// The open elements, but for those within an XML literal.
    open: Vec<(Scope, ContentModel)>,
}

/// What an open element may still hold.
enum ContentModel {
    /// `nodeElementList`, in `rdf:RDF`.
    Nodes,
    /// `propertyEltList`, with the number of `rdf:li` so far.
    Properties { subject: NamedOrBlankNode, items: u64 },
    /// The text of a `literalPropertyElt`, or else the node of a `resourcePropertyElt`.
    Object { link: PendingTriple, datatype: Option<NamedNode>, text: String },
    /// `parseTypeCollectionPropertyElt`, with the link to the rest of the list.
    Collection(PendingTriple),
    /// `parseTypeLiteralPropertyElt` and `parseTypeOtherPropertyElt`.
    Literal(PendingTriple, Box<XmlLiteral>),
    /// A property element that has its object, for this reason.
    Nothing(&'static str),
}

const HAS_NODE: &str = "a property element holds either text or one node element";
const IS_EMPTY: &str = "a property element whose attributes give its object must be empty";

impl Grammar {
    pub(super) fn new(document: Arc<Document>) -> Self {
        Self { builder: TripleBuilder::new(document), open: Vec::new() }
    }

    pub(super) fn next_statement(&mut self) -> Option<Quad> {
        self.builder.statements.pop_front()
    }

    pub(super) fn set_read(&mut self, bytes: u64) {
        self.builder.expansion.read = bytes;
    }

    pub(super) fn is_outside_root(&self) -> bool {
        self.open.is_empty()
    }

    /// Gives back the attributes of `rdf:RDF`, which mean nothing.
    pub(super) fn start(&mut self, mut tag: Tag) -> Result<Vec<Name>, SyntaxError> {
        let depth = self.open.len();
        let builder = &mut self.builder;
        let (mut scope, parent) = match self.open.last_mut() {
            Some((_, ContentModel::Literal(_, literal))) => {
                literal.start(&tag);
                return check_length(&literal.text).map(|()| Vec::new());
            }
            Some((scope, content)) => (scope.clone(), Some(content)),
            None => (builder.begin(), None),
        };
        take_scope(&mut tag.attributes, &mut scope, builder)?;
        let iri = builder.named(&scope, &tag.name)?;
        let content = match parent {
            None if in_rdf(iri.as_str()) == Some("RDF") => {
                self.open.push((scope, ContentModel::Nodes));
                return Ok(tag.attributes.into_iter().map(|(name, _)| name).collect());
            }
            Some(ContentModel::Properties { subject, items }) => {
                if depth == 1 {
                    non_rdf::check_property_of_root(&tag.name)?;
                }
                let link = PendingTriple::new(subject.clone(), predicate(iri, items)?);
                let attributes = Attributes::new(tag.attributes, &scope, builder)?;
                property_element(link, attributes, &scope, builder)?
            }
            Some(ContentModel::Nothing(reason)) => return Err(SyntaxError::new(0, *reason)),
            parent => {
                let mut attributes = Attributes::new(tag.attributes, &scope, builder)?;
                let subject = node(&mut attributes, &scope, builder)?;
                if let Some(parent) = parent {
                    adopt(parent, subject.clone(), builder)?;
                }
                node_element(subject, iri, attributes, builder)?
            }
        };
        self.open.push((scope, content));
        Ok(Vec::new())
    }

    pub(super) fn text(&mut self, more: &str) -> Result<(), SyntaxError> {
        let reason = match self.open.last_mut().map(|(_, content)| content) {
            Some(ContentModel::Object { text, .. }) => {
                text.push_str(more);
                return check_length(text);
            }
            Some(ContentModel::Literal(_, literal)) => {
                literal.push_text(more);
                return check_length(&literal.text);
            }
            _ if more.chars().all(is_space) => return Ok(()),
            Some(ContentModel::Nothing(reason)) => reason,
            Some(ContentModel::Properties { .. }) => "expected a property element, found text",
            _ => "expected a node element, found text",
        };
        Err(SyntaxError::new(0, reason))
    }

    /// Takes a comment or a processing instruction, which only an XML literal keeps.
    pub(super) fn markup<const N: usize>(&mut self, parts: [&str; N]) -> Result<(), SyntaxError> {
        let Some((_, ContentModel::Literal(_, literal))) = self.open.last_mut() else {
            return Ok(());
        };
        literal.text.extend(parts);
        check_length(&literal.text)
    }

    pub(super) fn end(&mut self, name: &str) -> Result<(), SyntaxError> {
        if let Some((_, ContentModel::Literal(_, literal))) = self.open.last_mut()
            && literal.end(name)
        {
            return Ok(());
        }
        match self.open.pop() {
            Some((scope, ContentModel::Object { link, datatype: None, text })) => {
                self.builder.add(link, scope.literal(text))
            }
            Some((_, ContentModel::Object { link, datatype: Some(datatype), text })) => {
                self.builder.add(link, Literal::new_typed_literal(text, datatype))
            }
            Some((_, ContentModel::Literal(link, literal))) => {
                self.builder.add(link, Literal::new_typed_literal(literal.text, rdf::XML_LITERAL))
            }
            Some((_, ContentModel::Collection(rest))) => self.builder.add(rest, rdf::NIL),
            _ => Ok(()),
        }
    }
}

/// The node that a node element describes.
fn node(
    attributes: &mut Attributes,
    scope: &Scope,
    builder: &mut TripleBuilder,
) -> Result<NamedOrBlankNode, SyntaxError> {
    Ok(match (attributes.about.take(), attributes.id.take(), attributes.node_id.take()) {
        (Some(reference), None, None) => builder.resolved(scope, reference)?.into(),
        (None, Some(id), None) => builder.identified(scope, &id)?.into(),
        (None, None, Some(label)) => builder.labelled(label)?.into(),
        (None, None, None) => BlankNode::default().into(),
        _ => {
            return Err(SyntaxError::new(
                0,
                "a node has only one of rdf:about, rdf:ID and rdf:nodeID",
            ));
        }
    })
}

/// Makes `node` the object or the next member that `parent` waits for.
fn adopt(
    parent: &mut ContentModel,
    node: NamedOrBlankNode,
    builder: &mut TripleBuilder,
) -> Result<(), SyntaxError> {
    match replace(parent, ContentModel::Nothing(HAS_NODE)) {
        ContentModel::Object { datatype: Some(_), .. } => {
            Err(SyntaxError::new(0, "a property element with rdf:datatype holds only text"))
        }
        ContentModel::Object { link, text, .. } if text.chars().all(is_space) => {
            builder.add(link, node)
        }
        ContentModel::Object { .. } => {
            Err(SyntaxError::new(0, format!("{HAS_NODE}; markup needs rdf:parseType=\"Literal\"")))
        }
        ContentModel::Collection(link) => {
            let cell = BlankNode::default();
            *parent = ContentModel::Collection(PendingTriple::new(cell.clone(), rdf::REST));
            builder.add(link, cell.clone())?;
            builder.add(PendingTriple::new(cell, rdf::FIRST), node)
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
    builder: &mut TripleBuilder,
) -> Result<ContentModel, SyntaxError> {
    match in_rdf(class.as_str()) {
        Some("Description") => {}
        Some(local) if is_reserved(local) || local == "li" => {
            return Err(SyntaxError::new(0, format!("rdf:{local} cannot be a node element")));
        }
        _ => builder.add(PendingTriple::new(subject.clone(), rdf::TYPE), class)?,
    }
    attributes.describe(&subject, builder)?;
    attributes.finish("a node element")?;
    Ok(ContentModel::Properties { subject, items: 0 })
}

fn predicate(iri: NamedNode, items: &mut u64) -> Result<NamedNode, SyntaxError> {
    match in_rdf(iri.as_str()) {
        Some("li") => {
            *items += 1;
            Ok(NamedNode::new_unchecked(format!("{RDF}_{items}")))
        }
        Some(local) if is_reserved(local) || local == "Description" => {
            Err(SyntaxError::new(0, format!("rdf:{local} cannot be a property element")))
        }
        _ => Ok(iri),
    }
}

fn property_element(
    mut link: PendingTriple,
    mut attributes: Attributes,
    scope: &Scope,
    builder: &mut TripleBuilder,
) -> Result<ContentModel, SyntaxError> {
    link.reifier = attributes.id.take().map(|id| builder.identified(scope, &id)).transpose()?;
    if let Some(parse_type) = attributes.parse_type.take() {
        attributes.finish("a property element with rdf:parseType")?;
        return Ok(match &*parse_type {
            "Resource" => {
                let subject = BlankNode::default();
                builder.add(link, subject.clone())?;
                ContentModel::Properties { subject: subject.into(), items: 0 }
            }
            "Collection" => ContentModel::Collection(link),
            _ => ContentModel::Literal(link, Box::default()),
        });
    }
    let datatype = attributes.datatype.take();
    let object: NamedOrBlankNode = match (attributes.resource.take(), attributes.node_id.take()) {
        (Some(_), Some(_)) => {
            return Err(SyntaxError::new(
                0,
                "an object has only one of rdf:resource and rdf:nodeID",
            ));
        }
        (None, None) if attributes.properties.is_empty() => {
            attributes.finish("a property element")?;
            let datatype = datatype.map(|it| builder.resolved(scope, it)).transpose()?;
            if datatype.as_ref().is_some_and(|datatype| *datatype == rdf::LANG_STRING) {
                validate::literal(
                    &builder.document,
                    Literal::new_typed_literal("", rdf::LANG_STRING),
                )?;
            }
            return Ok(ContentModel::Object { link, datatype, text: String::new() });
        }
        (None, None) => BlankNode::default().into(),
        (resource, label) => {
            if datatype.is_some() {
                builder
                    .document
                    .tolerate("rdf:datatype cannot stand beside a node as the object")?;
            }
            match resource {
                Some(reference) => builder.resolved(scope, reference)?.into(),
                None => builder.labelled(label.unwrap_or_default())?.into(),
            }
        }
    };
    builder.add(link, object.clone())?;
    attributes.describe(&object, builder)?;
    attributes.finish("a property element")?;
    Ok(ContentModel::Nothing(IS_EMPTY))
}

fn check_length(literal: &str) -> Result<(), SyntaxError> {
    if literal.len() > MAX_BUFFERED {
        Err(SyntaxError::too_long(0, "this literal"))
    } else {
        Ok(())
    }
}
