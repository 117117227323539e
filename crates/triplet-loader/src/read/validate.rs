//! Validates terms that a parser let through unchecked, and names the option that would keep them.

use memchr::memmem;
use oxiri::IriRef;
use oxrdf::vocab::rdf;
use oxrdf::{GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use triplet_dictionary::iri::{has_scheme, resolve};

use super::document::{Document, SyntaxError};
use super::well_formed;
use crate::Remedy;

/// Starts the datatype that carries a language tag through `oxttl`. No kept IRI holds a NUL.
pub(super) const TAG_STAND_IN: &str = "tag:\0";

/// Resolves and checks the terms of `quad`, which was read from `text`. Tells whether any was
/// relative.
pub(super) fn quad(document: &Document, quad: &mut Quad, text: &[u8]) -> Result<bool, SyntaxError> {
    let mut validator = Validator { document, text, resolved: false };
    if let NamedOrBlankNode::NamedNode(node) = &mut quad.subject {
        validator.iri(node)?;
    }
    validator.iri(&mut quad.predicate)?;
    match &mut quad.object {
        Term::NamedNode(node) => validator.iri(node)?,
        Term::Literal(literal) => validator.literal(literal)?,
        Term::BlankNode(_) => {}
    }
    if let GraphName::NamedNode(node) = &mut quad.graph_name {
        validator.iri(node)?;
    }
    Ok(validator.resolved)
}

/// The same for the name of a graph.
pub(super) fn node(
    document: &Document,
    mut node: NamedOrBlankNode,
    text: &[u8],
) -> Result<NamedOrBlankNode, SyntaxError> {
    if let NamedOrBlankNode::NamedNode(node) = &mut node {
        Validator { document, text, resolved: false }.iri(node)?;
    }
    Ok(node)
}

/// Checks one IRI, which resolves against the document's own base.
pub(super) fn iri(document: &Document, written: String) -> Result<NamedNode, SyntaxError> {
    let mut node = NamedNode::new_unchecked(written);
    Validator { document, text: &[], resolved: false }.iri(&mut node)?;
    Ok(node)
}

/// Resolves and checks a relative IRI. Resolving alone could hide what is wrong with it.
pub(super) fn reference(
    document: &Document,
    base: &str,
    written: &str,
) -> Result<NamedNode, SyntaxError> {
    if let Err(error) = IriRef::parse(written) {
        document.tolerate(format_args!("<{written}> is not a valid IRI: {error}"))?;
    }
    iri(document, resolve(base, written))
}

pub(super) fn literal(document: &Document, mut literal: Literal) -> Result<Literal, SyntaxError> {
    Validator { document, text: &[], resolved: false }.literal(&mut literal)?;
    Ok(literal)
}

struct Validator<'a> {
    document: &'a Document,
    text: &'a [u8],
    resolved: bool,
}

impl Validator<'_> {
    fn iri(&mut self, node: &mut NamedNode) -> Result<(), SyntaxError> {
        let written = node.as_str();
        if well_formed::iri(written.as_bytes()) {
            return Ok(());
        }
        // It ends a datatype in the dictionary's keys.
        if written.contains('\0') {
            return Err(self.error(written, "an IRI cannot hold the character U+0000".into()));
        }
        let whole = match &self.document.base {
            _ if has_scheme(written) => written.to_owned(),
            Some(base) => {
                self.resolved = true;
                resolve(base, written)
            }
            None => {
                let message = format!("<{written}> is a relative IRI, and there is no base IRI");
                return Err(self.error(written, message).or(Remedy::BaseIri));
            }
        };
        if !self.document.lenient
            && let Err(error) = NamedNode::new(whole.as_str())
        {
            let message = format!("<{written}> is not a valid IRI: {error}");
            return Err(self.error(written, message).or(Remedy::Lenient));
        }
        *node = NamedNode::new_unchecked(whole);
        Ok(())
    }

    fn literal(&mut self, literal: &mut Literal) -> Result<(), SyntaxError> {
        if let Some(tag) = literal.datatype().as_str().strip_prefix(TAG_STAND_IN) {
            *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
        }
        let Some(tag) = literal.language() else {
            let datatype = literal.datatype();
            if datatype == rdf::LANG_STRING && !self.document.lenient {
                let message = "a literal of type rdf:langString needs a language tag".into();
                return Err(self.error(datatype.as_str(), message).or(Remedy::Lenient));
            }
            if !well_formed::iri(datatype.as_str().as_bytes()) {
                let mut datatype = datatype.into_owned();
                self.iri(&mut datatype)?;
                *literal = Literal::new_typed_literal(literal.value(), datatype);
            }
            return Ok(());
        };
        // Any other could not be written in N-Triples and read back.
        let is_readable = !tag.is_empty() && tag.bytes().all(well_formed::is_in_tag);
        if is_readable && (self.document.lenient || well_formed::language_tag(tag)) {
            return Ok(());
        }
        let error = self.error(tag, format!("{tag:?} is not a valid language tag"));
        Err(if is_readable { error.or(Remedy::Lenient) } else { error })
    }

    /// Points at `term`, if the text spells it without escapes.
    fn error(&self, term: &str, message: String) -> SyntaxError {
        let spellings = [format!("<{term}>"), format!("@{term}"), format!("\"{term}\"")];
        let at = spellings.iter().find_map(|it| memmem::find(self.text, it.as_bytes()));
        SyntaxError::new(at.unwrap_or(0), message)
    }
}

/// The error for what a strict parser says. Its message is all that tells an IRI's fault apart.
pub(super) fn refusal(at: usize, message: &str) -> SyntaxError {
    const INVALID: [&str; 9] = [
        "Invalid IRI",
        "Invalid character",
        "Invalid host",
        "An IRI path",
        "builds IRI",
        "subtag",
        "language tag",
        "primary language",
        "surrogate",
    ];
    if message.contains("No scheme found") {
        return SyntaxError::new(at, "this IRI is relative, and there is no base IRI")
            .or(Remedy::BaseIri);
    }
    let remedy = INVALID.iter().any(|words| message.contains(words)).then_some(Remedy::Lenient);
    SyntaxError { at, message: message.to_owned(), remedy }
}
