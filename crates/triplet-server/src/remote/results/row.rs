//! What the formats have in common: rows, and how a term is made of its parts.

use triplet::ServiceError;
use triplet::model::vocab::{rdf, xsd};
use triplet::model::{BlankNode, Literal, NamedNode, Term};

pub(super) const ENDS_EARLY: &str = "it ends early";
pub(super) const IS_BOOLEAN: &str = "it is a boolean, and not solutions";
pub(super) const HAS_NO_RESULTS: &str = "it has no results, so it is not SPARQL results";

pub(super) type Fallible<T> = Result<T, ServiceError>;

/// The names of the variables that are bound, and their terms.
pub(super) type Row = Vec<(String, Term)>;

pub(super) trait Rows {
    /// `None` comes only once all the input is read, and has proved to be a whole answer.
    fn next_row(&mut self) -> Fallible<Option<Row>>;
}

#[derive(Default)]
pub(super) struct Parts {
    pub(super) kind: Option<String>,
    pub(super) value: Option<String>,
    pub(super) language: Option<String>,
    pub(super) datatype: Option<String>,
    pub(super) direction: Option<String>,
}

impl Parts {
    /// `None` if it stands for no binding. IRIs, labels and tags are taken as they come: large
    /// datasets have invalid ones, and the endpoint knows them by no other spelling.
    pub(super) fn into_term(self) -> Fallible<Option<Term>> {
        let kind = self.kind.ok_or("a term has no type")?;
        let value = self.value.ok_or("a term has no value");
        Ok(Some(match kind.as_str() {
            "unbound" => return Ok(None),
            "uri" | "iri" => NamedNode::new_unchecked(value?).into(),
            "bnode" => BlankNode::new_unchecked(value?).into(),
            _ if self.direction.is_some_and(|it| !it.is_empty()) => {
                return Err("a literal has a base direction, which is not supported".into());
            }
            "literal" | "typed-literal" => literal(value?, self.language, self.datatype)?.into(),
            other => return Err(format!("a term is of the unknown type {other:.100}").into()),
        }))
    }
}

fn literal(value: String, language: Option<String>, datatype: Option<String>) -> Fallible<Literal> {
    let is_string = |iri: &str| iri == rdf::LANG_STRING.as_str() || iri == xsd::STRING.as_str();
    let breaks_syntax = |it: char| it.is_control() || matches!(it, '"' | '<' | '>' | '\\');
    match (language.filter(|it| !it.is_empty()), datatype.filter(|it| !it.is_empty())) {
        (Some(tag), _) if tag.contains(breaks_syntax) => {
            Err(format!("{:?} is no language tag", format!("{tag:.100}")).into())
        }
        (Some(_), Some(iri)) if !is_string(&iri) => {
            Err(format!("a literal has both a language and the datatype <{iri:.200}>").into())
        }
        (Some(tag), _) => {
            Ok(Literal::new_language_tagged_literal_unchecked(value, tag.to_ascii_lowercase()))
        }
        // A term's key ends its datatype with that byte.
        (None, Some(iri)) if iri.contains('\0') => Err("a datatype has U+0000".into()),
        (None, Some(iri)) => Ok(Literal::new_typed_literal(value, NamedNode::new_unchecked(iri))),
        (None, None) => Ok(Literal::new_simple_literal(value)),
    }
}
