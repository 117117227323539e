//! Steps 13.7 and 13.8: values that are keyed by language, index, identifier or type.

use std::sync::Arc;

use oxrdf::vocab::rdf;

use super::expander::{Expander, Position, direction};
use crate::context::{Context, Relative, Scope, Term};
use crate::error::{Code, Result};
use crate::expanded::{Id, Item, Object, Property};
use crate::json::{Entry, Json};
use crate::keyword::Keyword;
use crate::literal;

impl Expander {
    pub(super) fn language_map(
        &mut self,
        context: &Context,
        term: &Term,
        json: Json<'_>,
    ) -> Result<Vec<Item>> {
        let direction = direction(context, Some(term));
        let mut items = Vec::new();
        for Entry { key, value, .. } in json.entries() {
            let language = (context.keyword(key) != Some(Keyword::None)).then_some(key);
            for element in value.elements() {
                if let Some(text) = element.string_or_null(Code::InvalidLanguageMapValue)? {
                    items.push(self.value(
                        literal::string(text, language),
                        direction,
                        element.at(),
                    )?);
                }
            }
        }
        Ok(items)
    }

    /// The items of an index, id or type map that is the value of `key`.
    pub(super) fn map(
        &mut self,
        context: &Arc<Context>,
        key: &str,
        term: &Term,
        json: Json<'_>,
    ) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        for entry in json.entries() {
            let map_context = if term.container.has(Keyword::Type) {
                let outer = context.previous.as_ref().unwrap_or(context);
                self.contexts.scoped(outer, outer.term(entry.key), Scope::Type, entry.at)?
            } else {
                Arc::clone(context)
            };
            // The nodes of an id map revert to the previous context as any others do, which keeps
            // the scoped context of a property that a type defines.
            let is_from_map = !term.container.has(Keyword::Id);
            let values = self.element(&map_context, Position::Under(key), entry.value, is_from_map);
            for mut item in values?.into_items() {
                if term.container.has(Keyword::Graph) && !item.is_graph() {
                    item = item.into_graph();
                }
                if context.keyword(entry.key) != Some(Keyword::None) {
                    self.add_key(context, term, entry, &mut item)?;
                }
                items.push(item);
            }
        }
        Ok(items)
    }

    /// Steps 13.8.3.7.2 to 13.8.3.7.5: what an item's key in the map says of it.
    fn add_key(
        &mut self,
        context: &Context,
        term: &Term,
        Entry { key, at, .. }: Entry<'_>,
        item: &mut Item,
    ) -> Result<()> {
        let node = match &mut item.object {
            Object::Node(node) => node,
            Object::Value(..) if term.index.is_some() => {
                let detail = "a value cannot have the property that indexes it";
                return Err(Code::InvalidValueObject.at(item.at, detail));
            }
            Object::Value(..) | Object::List(_) => return Ok(()),
        };
        let (predicate, value) = if let Some(index) = &term.index {
            let iri = self.key(context, index, at)?;
            (self.predicate(index, &iri), self.string(context, context.term(index), key, at)?)
        } else if term.container.has(Keyword::Type) {
            (Some(rdf::TYPE.into()), self.reference(context, key, Relative::Either, at)?)
        } else {
            if term.container.has(Keyword::Id) && matches!(node.id, Id::Anonymous) {
                node.id = self.id(context, key, Relative::Document, at)?;
            }
            return Ok(());
        };
        node.properties.push(Property { predicate, is_reverse: false, values: vec![value] });
        Ok(())
    }
}
