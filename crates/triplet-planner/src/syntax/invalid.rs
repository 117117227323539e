//! Absolute IRIs and language tags that are readable but invalid. A lenient load keeps such terms,
//! so a query may name them. `spargebra` refuses them, so they pass it in disguise.

use oxrdf::{Literal, NamedNode, NamedNodeRef};
use spargebra::term::{GroundTerm, NamedNodePattern};

use super::reference::unescape;

/// The bytes of the IRI follow, in hexadecimal.
const IRI: &str = "urn:x-triplet:syntax:iri:";
/// The tag follows.
const TAG: &str = "urn:x-triplet:syntax:tag:";

/// What to write for the IRI with this text between its brackets, if it is invalid.
pub(super) fn iri(written: &str) -> Option<String> {
    if NamedNodeRef::new(written).is_ok() {
        return None;
    }
    let iri = unescape(written);
    let has_scheme = NamedNodeRef::new(&iri[..=iri.find(':')?]).is_ok();
    // No store holds a NUL in an IRI.
    let is_kept = has_scheme && !iri.contains('\0') && NamedNodeRef::new(&iri).is_err();
    is_kept.then(|| format!("<{IRI}{}>", to_hexadecimal(&iri)))
}

/// What to write for `@` and this tag, if it is invalid.
pub(super) fn tag(tag: &str) -> Option<String> {
    Literal::new_language_tagged_literal("", tag).is_err().then(|| format!("^^<{TAG}{tag}>"))
}

pub(super) fn to_hexadecimal(text: &str) -> String {
    let digits = text.bytes().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

pub(super) fn from_hexadecimal(digits: &str) -> Option<String> {
    let pairs = digits.as_bytes().chunks(2);
    let bytes = pairs.map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok());
    String::from_utf8(bytes.collect::<Option<_>>()?).ok()
}

fn undisguised(iri: &str) -> Option<NamedNode> {
    let iri = from_hexadecimal(iri.strip_prefix(IRI)?)?;
    (!iri.contains('\0')).then(|| NamedNode::new_unchecked(iri))
}

pub(super) fn restore_iri(node: &mut NamedNode) {
    if let Some(iri) = undisguised(node.as_str()) {
        *node = iri;
    }
}

pub(super) fn restore_literal(literal: &mut Literal) {
    let datatype = literal.datatype().as_str();
    if let Some(tag) = datatype.strip_prefix(TAG).map(str::to_ascii_lowercase) {
        *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
    } else if let Some(datatype) = undisguised(datatype) {
        *literal = Literal::new_typed_literal(literal.value(), datatype);
    }
}

pub(super) fn restore_name(name: &mut NamedNodePattern) {
    if let NamedNodePattern::NamedNode(node) = name {
        restore_iri(node);
    }
}

pub(super) fn restore_value(value: &mut GroundTerm) {
    match value {
        GroundTerm::NamedNode(node) => restore_iri(node),
        GroundTerm::Literal(literal) => restore_literal(literal),
    }
}
