//! Steps 15 to 19: whether an object's entries make a value, a list, a set or a node.

use std::sync::Arc;

use oxrdf::{Literal, NamedNodeRef};

use super::expander::{Expander, Expansion, Position};
use crate::context::{Context, Direction, Relative};
use crate::error::{Cause, Code, Error, Result};
use crate::expanded::{Item, Node};
use crate::json::{Json, Kind};
use crate::keyword::{Keyword, Keywords};
use crate::literal;
use crate::options::{Mode, Options};

/// The contexts of an object's entries.
#[derive(Clone, Copy)]
pub(super) struct Scopes<'a> {
    pub(super) active: &'a Arc<Context>,
    /// The one before its types' scoped contexts, in which the types themselves are expanded.
    pub(super) of_types: &'a Context,
}

/// The entries of an object so far.
#[derive(Default)]
pub(super) struct Unfinished<'a> {
    pub(super) node: Node,
    /// The value of each entry for `@type`.
    pub(super) types: Vec<Json<'a>>,
    pub(super) value: Option<Json<'a>>,
    pub(super) language: Option<&'a str>,
    pub(super) direction: Option<Direction>,
    /// What `@list` or `@set` holds.
    pub(super) content: Option<Expansion>,
}

impl Expander {
    pub(super) fn finish(
        &mut self,
        object: Unfinished<'_>,
        scopes: Scopes<'_>,
        position: Position<'_>,
        at: usize,
    ) -> Result<Expansion> {
        use Keyword::{Direction, Index, Language, List, Set, Type, Value};
        let keywords = object.node.keywords;
        // Each entry for `@type` is among the properties too.
        let has_properties = object.node.properties.len() > object.types.len();
        let has_only = |allowed: &[Keyword]| !has_properties && keywords.is_within(allowed);
        if let Some(value) = object.value {
            if !has_only(&[Value, Index, Type]) && !has_only(&[Value, Index, Language, Direction]) {
                let detail = "@value can stand with @index, and with either @type or @language \
                              and @direction";
                return Err(Code::InvalidValueObject.at(at, detail));
            }
            return Ok(match object.literal(value, scopes.of_types, &self.options)? {
                Some(literal) if position != Position::Free => {
                    let direction = object.direction.filter(|_| value.is(Kind::String));
                    Expansion::One(self.value(literal, direction, value.at())?)
                }
                _ => Expansion::Null,
            });
        }
        match object.content {
            Some(content) if has_only(&[List, Index]) || has_only(&[Set, Index]) => Ok(content),
            Some(_) => {
                Err(Code::InvalidSetOrListObject.at(at, "@list or @set can only stand with @index"))
            }
            None if !has_properties && keywords == Keywords::of(&[Language]) => Ok(Expansion::Null),
            None => Ok(Expansion::One(Item::node(at, object.node))),
        }
    }
}

impl Unfinished<'_> {
    /// Steps 13.4.7 and 15. Gives `None` for null.
    fn literal(
        &self,
        value: Json<'_>,
        context: &Context,
        options: &Options,
    ) -> Result<Option<Literal>> {
        let is_json = |name: &str| {
            options.mode == Mode::JsonLd11 && context.keyword(name) == Some(Keyword::Json)
        };
        Ok(Some(match (value.kind(), &self.types[..]) {
            (_, [only]) if only.as_str().is_some_and(is_json) => literal::json(value),
            (Kind::Array | Kind::Object, _) => {
                let detail = "only a value of the type @json can be an array or an object";
                return Err(Code::InvalidValueObjectValue.at(value.at(), detail));
            }
            (Kind::Null, _) => return Ok(None),
            (_, []) if self.language.is_some() => {
                literal::string(value.string(Code::InvalidLanguageTaggedValue)?, self.language)
            }
            (_, []) => literal::scalar(value, None),
            (_, [only]) => literal::scalar(value, Some(&datatype(*only, context, options)?)),
            (_, [_, second, ..]) => {
                return Err(Code::InvalidTypedValue.at(second.at(), "a value has one type"));
            }
        }))
    }
}

fn datatype(json: Json<'_>, context: &Context, options: &Options) -> Result<String> {
    let code = Code::InvalidTypedValue;
    // An array of one type is against the grammar, but leaves no doubt.
    let only = json.elements().next().filter(|_| json.elements().count() == 1);
    let written = only.unwrap_or(json).string(code)?;
    let expanded = context.expand(written, Relative::Either);
    let Some(iri) = expanded.iri() else {
        return Err(match expanded.text().filter(|_| expanded.blank_label().is_none()) {
            Some(relative) => context.unresolved(code, json.at(), relative),
            None => code.at(json.at(), format!("{written:?} does not expand to an IRI")),
        });
    };
    match NamedNodeRef::new(iri) {
        Err(error) if !options.lenient => {
            let error = code.at(json.at(), format!("<{iri}> is not a valid IRI: {error}"));
            Err(Error { cause: Some(Cause::InvalidIri), ..error })
        }
        _ => Ok(iri.to_owned()),
    }
}
