//! XML of other kinds. Much of it fits the grammar of RDF/XML by chance, and would load as nonsense.

use super::vocabulary::RDF;
use crate::read::document::SyntaxError;
use crate::read::xml::{Name, Namespaces, Tag};

const OWL: &str = "http://www.w3.org/2002/07/owl#";
const OWL_XML: &str = "OWL/XML";

/// How the namespace of a root element starts, and what such a document is.
const NAMESPACES: [(&str, &str); 18] = [
    ("http://www.w3.org/2006/12/owl11-xml", OWL_XML),
    ("http://www.w3.org/2006/12/owl2-xml", OWL_XML),
    ("http://www.w3.org/2003/05/owl-xml", OWL_XML),
    ("http://www.w3.org/2004/03/trix/", "TriX"),
    ("http://www.w3.org/2005/sparql-results#", "a SPARQL result"),
    ("http://www.w3.org/2007/rif#", "RIF"),
    ("http://www.w3.org/1999/xhtml", "an HTML page"),
    ("http://www.w3.org/2000/svg", "an SVG picture"),
    ("http://www.w3.org/2005/Atom", "an Atom feed"),
    ("http://www.w3.org/1999/XSL/", "an XSL stylesheet"),
    ("http://www.openarchives.org/OAI/", "an OAI-PMH response"),
    ("http://www.loc.gov/MARC21/", "MARCXML"),
    ("http://www.mediawiki.org/xml/", "a MediaWiki export"),
    ("http://www.sitemaps.org/schemas/", "a sitemap"),
    ("http://schemas.xmlsoap.org/", "SOAP or WSDL"),
    ("http://graphml.graphdrawing.org/", "GraphML"),
    ("http://www.topicmaps.org/xtm/", "a topic map"),
    ("adobe:ns:meta/", "an XMP packet"),
];

/// A root other than `rdf:RDF` is a node element, unless it shows that it is not.
pub(super) fn check_root(root: &Tag, namespaces: &Namespaces) -> Result<(), SyntaxError> {
    let Tag { name, attributes } = root;
    let has = |wanted: &str| attributes.iter().any(|(name, _)| name.written == wanted);
    let is_described = attributes.iter().any(|(name, _)| &*name.namespace == RDF);
    let known = NAMESPACES.iter().find(|(start, _)| name.namespace.starts_with(start));
    let kind = match (&*name.namespace, name.local(), known) {
        (RDF, ..) => return Ok(()),
        (OWL | "", "Ontology", _) if has("ontologyIRI") || has("versionIRI") => OWL_XML,
        (_, "RDF", _) => {
            return Err(SyntaxError::new(
                0,
                format!("the namespace of {} must be <{RDF}>", name.written),
            ));
        }
        _ if is_described => return Ok(()),
        (_, _, Some((_, kind))) => kind,
        ("", "html" | "HTML", _) => "an HTML page",
        ("", "rss", _) => "an RSS 2.0 feed",
        ("http://www.w3.org/2001/XMLSchema", "schema", _) => "an XML Schema",
        ("http://www.w3.org/ns/prov#", "document", _) => "PROV-XML",
        // An RDF vocabulary's namespace is made to have a name appended.
        (namespace, ..) if namespace.ends_with(['#', '/', ':']) => return Ok(()),
        (namespace, ..) if !namespace.is_empty() && namespaces.has(RDF) => return Ok(()),
        _ => return Err(refusal(&format!("plain XML with the root <{}>", name.written))),
    };
    Err(refusal(kind))
}

/// OWL/XML names its axioms in OWL's namespace, with a capital that no property of OWL has.
pub(super) fn check_property_of_root(name: &Name) -> Result<(), SyntaxError> {
    let is_axiom = &*name.namespace == OWL && name.local().starts_with(char::is_uppercase);
    if is_axiom { Err(refusal(OWL_XML)) } else { Ok(()) }
}

fn refusal(kind: &str) -> SyntaxError {
    let advice = if kind == OWL_XML { "; save the ontology as RDF/XML or Turtle" } else { "" };
    SyntaxError::new(0, format!("it is {kind}, not RDF/XML{advice}"))
}
