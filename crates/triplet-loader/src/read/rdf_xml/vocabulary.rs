//! The names that RDF/XML keeps for its syntax.

pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// The rest of an IRI in RDF's namespace.
pub(super) fn in_rdf(iri: &str) -> Option<&str> {
    iri.strip_prefix(RDF)
}

/// `coreSyntaxTerms` and `oldTerms`, which name neither a class nor a property.
pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "RDF" | "ID" | "about" | "parseType" | "resource" | "nodeID" | "datatype")
        || matches!(name, "aboutEach" | "aboutEachPrefix" | "bagID")
}
