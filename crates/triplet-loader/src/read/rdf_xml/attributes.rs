//! What each attribute of an element is to the grammar (sections 6.1.2 and 6.1.4).

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedOrBlankNode, Term};

use super::builder::{PendingTriple, Scope, TripleBuilder};
use super::vocabulary::{RDF, in_rdf, is_reserved};
use crate::read::document::SyntaxError;
use crate::read::xml::Name;

/// A production takes those that it allows, and any that are left are errors.
#[derive(Default)]
pub(super) struct Attributes {
    pub(super) id: Option<String>,
    pub(super) node_id: Option<String>,
    pub(super) about: Option<String>,
    pub(super) resource: Option<String>,
    pub(super) datatype: Option<String>,
    pub(super) parse_type: Option<String>,
    pub(super) properties: Vec<(NamedNode, Term)>,
}

/// Moves `xml:base` and `xml:lang` into the scope, and drops the other names that XML reserves.
pub(super) fn take_scope(
    attributes: &mut Vec<(Name, String)>,
    scope: &mut Scope,
    builder: &mut TripleBuilder,
) -> Result<(), SyntaxError> {
    let is_xml = |name: &str| name.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"));
    for (name, value) in attributes.extract_if(.., |(name, _)| is_xml(&name.written)) {
        match &*name.written {
            "xml:base" => builder.set_base(scope, value)?,
            "xml:lang" => builder.set_language(scope, &value)?,
            _ => {}
        }
    }
    Ok(())
}

impl Attributes {
    pub(super) fn new(
        attributes: Vec<(Name, String)>,
        scope: &Scope,
        builder: &mut TripleBuilder,
    ) -> Result<Self, SyntaxError> {
        let mut sorted = Self::default();
        for (name, value) in attributes {
            let iri = match &*name.written {
                // Early documents wrote these without a prefix.
                local @ ("ID" | "about" | "resource" | "parseType" | "type") => {
                    NamedNode::new_unchecked([RDF, local].concat())
                }
                _ => builder.named(scope, &name)?,
            };
            let slot = match in_rdf(iri.as_str()) {
                Some("ID") => &mut sorted.id,
                Some("nodeID") => &mut sorted.node_id,
                Some("about") => &mut sorted.about,
                Some("resource") => &mut sorted.resource,
                Some("datatype") => &mut sorted.datatype,
                Some("parseType") => &mut sorted.parse_type,
                Some(local) if is_reserved(local) || matches!(local, "Description" | "li") => {
                    return Err(SyntaxError::new(0, format!("rdf:{local} cannot be an attribute")));
                }
                _ => {
                    let object = match iri == rdf::TYPE {
                        true => builder.resolved(scope, value)?.into(),
                        false => scope.literal(value).into(),
                    };
                    if let Term::Literal(literal) = &object {
                        builder.expansion.spend(literal.language().map_or(0, str::len))?;
                    }
                    sorted.properties.push((iri, object));
                    continue;
                }
            };
            if slot.replace(value).is_some() {
                return Err(SyntaxError::new(0, format!("rdf:{} is given twice", name.local())));
            }
        }
        Ok(sorted)
    }

    /// Adds the statements that the property attributes make about `subject`.
    pub(super) fn describe(
        &mut self,
        subject: &NamedOrBlankNode,
        builder: &mut TripleBuilder,
    ) -> Result<(), SyntaxError> {
        let mut properties = self.properties.drain(..);
        properties.try_for_each(|(iri, object)| {
            builder.add(PendingTriple::new(subject.clone(), iri), object)
        })
    }

    /// Fails if any is left. `element` describes what has them.
    pub(super) fn finish(self, element: &str) -> Result<(), SyntaxError> {
        let syntax = [
            ("rdf:ID", &self.id),
            ("rdf:nodeID", &self.node_id),
            ("rdf:about", &self.about),
            ("rdf:resource", &self.resource),
            ("rdf:datatype", &self.datatype),
            ("rdf:parseType", &self.parse_type),
        ];
        let left = syntax.into_iter().find(|(_, value)| value.is_some()).map(|(name, _)| name);
        match left.or_else(|| self.properties.first().map(|(iri, _)| iri.as_str())) {
            Some(name) => {
                Err(SyntaxError::new(0, format!("{element} cannot have the attribute {name}")))
            }
            None => Ok(()),
        }
    }
}
