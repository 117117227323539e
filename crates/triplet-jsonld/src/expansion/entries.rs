//! Steps 13 and 14: the entries of an object.

use std::sync::Arc;

use oxrdf::vocab::rdf;

use super::expander::{Expander, Expansion, Position};
use super::object::{Scopes, Unfinished};
use crate::context::{Coercion, Context, Direction, Expanded, Relative, Scope};
use crate::error::{Code, Result};
use crate::event::Omission;
use crate::expanded::{Block, Item, Object, Property};
use crate::json::{Elements, Entry, Json, Kind};
use crate::keyword::{Keyword, Keywords};
use crate::literal;
use crate::options::Mode;
use crate::stack::deeper;

impl Expander {
    pub(super) fn entries<'a>(
        &mut self,
        scopes: Scopes<'_>,
        position: Position<'_>,
        json: Json<'a>,
        object: &mut Unfinished<'a>,
    ) -> Result<()> {
        for entry in json.entries().filter(|entry| entry.key != "@context") {
            match self.key(scopes.active, entry.key, entry.at)? {
                Expanded::Keyword(_) if position == Position::Reverse => {
                    let detail = "a keyword cannot be reversed";
                    return Err(Code::InvalidReversePropertyMap.at(entry.at, detail));
                }
                Expanded::Keyword(keyword) => {
                    self.keyword(scopes, position, keyword, entry, object)?;
                }
                iri if iri.text().is_some_and(|iri| iri.contains(':')) => {
                    object.node.properties.extend(self.property(scopes.active, entry, &iri)?);
                }
                // A term that is mapped to null is left out on purpose.
                _ if scopes.active.term(entry.key).is_some() => {}
                _ => self.omissions.push(Omission::Key(entry.key.to_owned())),
            }
        }
        Ok(())
    }

    /// Step 13.4.
    fn keyword<'a>(
        &mut self,
        scopes: Scopes<'_>,
        position: Position<'_>,
        keyword: Keyword,
        Entry { key, at, value }: Entry<'a>,
        object: &mut Unfinished<'a>,
    ) -> Result<()> {
        let context = scopes.active;
        let is_1_1 = self.options.mode == Mode::JsonLd11;
        match keyword {
            Keyword::Id => {
                let id = value.string(Code::InvalidIdValue)?;
                object.node.id = self.id(context, id, Relative::Document, value.at())?;
            }
            Keyword::Type => {
                object.types.push(value);
                object.node.properties.push(self.types(scopes.of_types, value)?);
            }
            Keyword::Graph => object.node.graph = Some(deferred(context, value)),
            Keyword::Included if is_1_1 => {
                object.node.included.push(self.included(context, value)?)
            }
            Keyword::Value => object.value = Some(value),
            Keyword::Language => {
                object.language = Some(value.string(Code::InvalidLanguageTaggedString)?);
            }
            Keyword::Direction if is_1_1 => object.direction = Some(Direction::parse(value)?),
            Keyword::Index => _ = value.string(Code::InvalidIndexValue)?,
            Keyword::List if position == Position::Free => return Ok(()),
            Keyword::List => {
                let items = self.expand(context, position, value)?.into_items();
                self.check_list(&items)?;
                object.content = Some(Expansion::One(Item::list(value.at(), items)));
            }
            Keyword::Set => object.content = Some(self.expand(context, position, value)?),
            Keyword::Reverse => {
                let properties = self.reversed(context, value)?;
                object.node.properties.extend(properties);
                return Ok(());
            }
            Keyword::Nest => return self.nested(scopes, key, value, object),
            _ => {
                self.omissions.push(Omission::Key(key.to_owned()));
                return Ok(());
            }
        }
        let may_repeat = is_1_1 && matches!(keyword, Keyword::Type | Keyword::Included);
        if !object.node.keywords.insert(keyword) && !may_repeat {
            let detail = format!("another key means the same as {key:?}");
            return Err(Code::CollidingKeywords.at(at, detail));
        }
        Ok(())
    }

    fn types(&mut self, context: &Context, json: Json<'_>) -> Result<Property> {
        let mut values = Vec::new();
        for element in json.elements() {
            let name = element.string(Code::InvalidTypeValue)?;
            // That is the type of a value, which has no use for these.
            if context.keyword(name) != Some(Keyword::Json) {
                values.push(self.reference(context, name, Relative::Either, element.at())?);
            }
        }
        Ok(Property { predicate: Some(rdf::TYPE.into()), is_reverse: false, values })
    }

    fn included(&mut self, context: &Arc<Context>, json: Json<'_>) -> Result<Block> {
        if json.is(Kind::Array) {
            return Ok(deferred(context, json));
        }
        let items = self.expand(context, Position::Under("@included"), json)?.into_items();
        require_nodes(&items, Code::InvalidIncludedValue)?;
        Ok(Block::Expanded(items.into_iter()))
    }

    fn reversed(&mut self, context: &Arc<Context>, json: Json<'_>) -> Result<Vec<Property>> {
        if !json.is(Kind::Object) {
            return Err(Code::InvalidReverseValue.at(json.at(), "expected an object"));
        }
        let mut properties = match self.expand(context, Position::Reverse, json)? {
            Expansion::One(Item { object: Object::Node(node), .. }) => node.properties,
            _ => Vec::new(),
        };
        for property in &mut properties {
            property.is_reverse = !property.is_reverse;
            require_nodes(&property.values, Code::InvalidReversePropertyValue)?;
        }
        Ok(properties)
    }

    /// Step 14.
    fn nested<'a>(
        &mut self,
        scopes: Scopes<'_>,
        key: &str,
        json: Json<'a>,
        object: &mut Unfinished<'a>,
    ) -> Result<()> {
        let outer = scopes.active;
        let active = &self.contexts.scoped(outer, outer.term(key), Scope::Property, json.at())?;
        for nested in json.elements() {
            let is_value =
                nested.entries().any(|it| active.keyword(it.key) == Some(Keyword::Value));
            if is_value || !nested.is(Kind::Object) {
                let detail = "expected an object without @value";
                return Err(Code::InvalidNestValue.at(nested.at(), detail));
            }
            if nested.get("@context").is_some() {
                self.omissions.push(Omission::Key("@context".to_owned()));
            }
            let scopes = Scopes { active, ..scopes };
            deeper(|| self.entries(scopes, Position::Under(key), nested, object))?;
        }
        Ok(())
    }

    /// Steps 13.5 to 13.14. Gives `None` if the value is null.
    fn property(
        &mut self,
        context: &Arc<Context>,
        Entry { key, value, .. }: Entry<'_>,
        iri: &Expanded<'_>,
    ) -> Result<Option<Property>> {
        use Keyword::{Graph, Id, Index, Language, List, Set};
        let term = context.term(key);
        let container = term.map_or(Keywords::default(), |term| term.container);
        let is_map = value.is(Kind::Object) && !container.is_within(&[Graph, List, Set]);
        let expansion = match term {
            Some(term) if term.coercion == Some(Coercion::Json) => {
                Expansion::One(self.value(literal::json(value), None, value.at())?)
            }
            Some(term) if is_map && container.has(Language) => {
                Expansion::Array(self.language_map(context, term, value)?)
            }
            Some(term) if is_map => Expansion::Array(self.map(context, key, term, value)?),
            _ => self.expand(context, Position::Under(key), value)?,
        };
        let mut values = match expansion {
            Expansion::Null => return Ok(None),
            Expansion::One(item) if item.is_list() => vec![item],
            other if container.has(List) => vec![Item::list(value.at(), other.into_items())],
            other => other.into_items(),
        };
        if container.has(Graph) && !container.has(Id) && !container.has(Index) {
            values = values.into_iter().map(Item::into_graph).collect();
        }
        let is_reverse = term.is_some_and(|term| term.is_reverse);
        if is_reverse {
            require_nodes(&values, Code::InvalidReversePropertyValue)?;
        }
        Ok(Some(Property { predicate: self.predicate(key, iri), is_reverse, values }))
    }
}

fn deferred(context: &Arc<Context>, json: Json<'_>) -> Block {
    Block::Deferred(Arc::clone(context), Elements::of(json))
}

fn require_nodes(items: &[Item], otherwise: Code) -> Result<()> {
    match items.iter().find(|item| !item.is_node()) {
        Some(item) => Err(otherwise.at(item.at, "expected a node, not a value or a list")),
        None => Ok(()),
    }
}
