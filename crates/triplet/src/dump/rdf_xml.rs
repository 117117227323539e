//! RDF/XML.

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};

use crate::spelling::{continues_name, label, starts_name};
use crate::{Error, Result};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The names in that namespace that RDF/XML does not read as the properties of the same name.
const XML_SYNTAX_NAMES: &str = "RDF ID Description about aboutEach aboutEachPrefix bagID datatype li nodeID parseType resource";

pub(super) const END: &str = "</rdf:RDF>\n";

pub(super) fn start() -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"{RDF}\">\n")
}

/// One triple in RDF/XML. The serializer of `oxrdfio` writes malformed XML where this refuses.
pub(super) fn description(
    TripleRef { subject, predicate, object }: TripleRef<'_>,
) -> Result<String> {
    let (namespace, name) = split_predicate(predicate.as_str()).ok_or_else(|| {
        Error::Unsupported(format!("writing the predicate {predicate} in RDF/XML"))
    })?;
    let subject = match subject {
        NamedOrBlankNodeRef::NamedNode(node) => attribute("rdf:about", node.as_str())?,
        NamedOrBlankNodeRef::BlankNode(node) => node_id(node)?,
    };
    let object = match object {
        TermRef::NamedNode(node) => attribute("rdf:resource", node.as_str())? + "/>",
        TermRef::BlankNode(node) => node_id(node)? + "/>",
        TermRef::Literal(literal) => {
            let kind = match literal.language() {
                Some(language) => attribute("xml:lang", language)?,
                None if literal.datatype() == xsd::STRING => String::new(),
                None => attribute("rdf:datatype", literal.datatype().as_str())?,
            };
            format!("{kind}>{}</p:{name}>", escape(literal.value())?)
        }
    };
    let namespace = attribute("xmlns:p", namespace)?;
    Ok(format!("  <rdf:Description{subject}><p:{name}{namespace}{object}</rdf:Description>\n"))
}

/// A namespace, and the longest XML name with which the IRI ends.
fn split_predicate(iri: &str) -> Option<(&str, &str)> {
    let stem = iri.trim_end_matches(continues_name);
    let (namespace, name) = iri.split_at(stem.len() + iri[stem.len()..].find(starts_name)?);
    let is_reserved = match namespace.strip_prefix(RDF) {
        Some("") => XML_SYNTAX_NAMES.split(' ').any(|syntax| syntax == name),
        // The grammar forbids a namespace that extends its own.
        Some(_) => true,
        None => namespace == "http://www.w3.org/2000/xmlns/",
    };
    (!is_reserved).then_some((namespace, name))
}

fn node_id(node: BlankNodeRef<'_>) -> Result<String> {
    attribute("rdf:nodeID", &label(node, starts_name))
}

fn attribute(name: &str, value: &str) -> Result<String> {
    // A reader turns white space in an attribute into spaces.
    let value = escape(value)?.replace('\t', "&#9;").replace('\n', "&#10;");
    Ok(format!(" {name}=\"{value}\""))
}

fn escape(text: &str) -> Result<String> {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\r' => escaped.push_str("&#13;"),
            '\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'.. => escaped.push(character),
            _ => {
                let code = u32::from(character);
                return Err(Error::Unsupported(format!("writing U+{code:04X} in RDF/XML")));
            }
        }
    }
    Ok(escaped)
}
