//! What the steps of expansion share, and the Value Expansion algorithm.

use oxrdf::{BlankNode, Literal, NamedNode};

use crate::budget::Budget;
use crate::context::{Coercion, Context, Contexts, Direction, Expanded, Relative, Term};
use crate::error::Result;
use crate::event::Omission;
use crate::expanded::{Id, Item, Node, Object};
use crate::json::Json;
use crate::literal;
use crate::options::Options;

#[derive(Debug)]
pub(crate) struct Expander {
    pub(crate) options: Options,
    pub(crate) contexts: Contexts,
    pub(crate) budget: Budget,
    /// What has been dropped and not yet reported.
    pub(crate) omissions: Vec<Omission>,
}

/// The active property.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Position<'a> {
    /// None, or `@graph`. Values and lists float free here, and say nothing.
    Free,
    Reverse,
    Under(&'a str),
}

impl Position<'_> {
    pub(super) fn term(self, context: &Context) -> Option<&Term> {
        match self {
            Self::Under(key) => context.term(key),
            Self::Free | Self::Reverse => None,
        }
    }
}

/// What an element expands to. Containers tell one item from an array of one.
#[derive(Debug)]
pub(crate) enum Expansion {
    Null,
    One(Item),
    Array(Vec<Item>),
}

impl Expansion {
    pub(crate) fn into_items(self) -> Vec<Item> {
        match self {
            Self::Null => Vec::new(),
            Self::One(item) => vec![item],
            Self::Array(items) => items,
        }
    }
}

impl Expander {
    pub(crate) fn new(options: Options) -> Self {
        let contexts = Contexts::new(&options);
        Self { options, contexts, budget: Budget::of_terms(), omissions: Vec::new() }
    }

    /// The node that `written` names.
    pub(super) fn id(
        &mut self,
        context: &Context,
        written: &str,
        relative: Relative,
        at: usize,
    ) -> Result<Id> {
        let expanded = context.expand(written, relative);
        self.budget.spend(expanded.text().map_or(0, str::len), at)?;
        if let Some(label) = expanded.blank_label() {
            return Ok(Id::Given(BlankNode::new_unchecked(label).into()));
        }
        let names_nothing = context.has_null_base() && expanded.iri().is_none();
        Ok(match expanded {
            Expanded::Text(iri) if !names_nothing => {
                Id::Given(NamedNode::new_unchecked(iri).into())
            }
            _ => {
                self.omissions.push(Omission::Identifier(written.to_owned()));
                Id::Unresolvable
            }
        })
    }

    pub(super) fn reference(
        &mut self,
        context: &Context,
        written: &str,
        relative: Relative,
        at: usize,
    ) -> Result<Item> {
        let id = self.id(context, written, relative, at)?;
        Ok(Item::node(at, Node { id, ..Node::default() }))
    }

    /// What a key expands to.
    pub(super) fn key<'a>(
        &mut self,
        context: &'a Context,
        key: &'a str,
        at: usize,
    ) -> Result<Expanded<'a>> {
        let expanded = context.expand(key, Relative::Vocabulary);
        self.budget.spend(expanded.text().map_or(0, str::len), at)?;
        Ok(expanded)
    }

    pub(super) fn predicate(&mut self, key: &str, expanded: &Expanded<'_>) -> Option<NamedNode> {
        if expanded.iri().is_none() {
            self.omissions.push(Omission::Key(key.to_owned()));
        }
        expanded.iri().map(NamedNode::new_unchecked)
    }

    /// A string, number or boolean that is the value of `term`.
    pub(super) fn scalar(
        &mut self,
        context: &Context,
        term: Option<&Term>,
        json: Json<'_>,
    ) -> Result<Item> {
        if let Some(text) = json.as_str() {
            return self.string(context, term, text, json.at());
        }
        let datatype = match term.and_then(|term| term.coercion.as_ref()) {
            Some(Coercion::Datatype(iri)) => Some(iri.as_str()),
            _ => None,
        };
        self.value(literal::scalar(json, datatype), None, json.at())
    }

    pub(super) fn string(
        &mut self,
        context: &Context,
        term: Option<&Term>,
        text: &str,
        at: usize,
    ) -> Result<Item> {
        match term.and_then(|term| term.coercion.as_ref()) {
            Some(Coercion::Id) => self.reference(context, text, Relative::Document, at),
            Some(Coercion::Vocab) => self.reference(context, text, Relative::Either, at),
            Some(Coercion::Datatype(iri)) => {
                let literal = Literal::new_typed_literal(text, NamedNode::new_unchecked(iri));
                self.value(literal, None, at)
            }
            Some(Coercion::Json | Coercion::Untyped) | None => {
                let own = term.and_then(|term| term.language.as_ref());
                let language = own.map_or(context.language.as_deref(), Option::as_deref);
                self.value(literal::string(text, language), direction(context, term), at)
            }
        }
    }

    pub(super) fn value(
        &mut self,
        literal: Literal,
        direction: Option<Direction>,
        at: usize,
    ) -> Result<Item> {
        self.budget.spend(literal.language().unwrap_or(literal.datatype().as_str()).len(), at)?;
        Ok(Item { at, object: Object::Value(literal, direction) })
    }
}

pub(super) fn direction(context: &Context, term: Option<&Term>) -> Option<Direction> {
    term.and_then(|term| term.direction).unwrap_or(context.direction)
}
