//! Steps 1 to 12: an element by its kind, and the contexts that apply to an object.

use std::sync::Arc;

use super::expander::{Expander, Expansion, Position};
use super::object::{Scopes, Unfinished};
use crate::context::{Context, Scope};
use crate::error::{Code, Result};
use crate::expanded::Item;
use crate::json::{Json, Kind};
use crate::keyword::Keyword;
use crate::options::Mode;
use crate::stack::deeper;

impl Expander {
    pub(crate) fn expand(
        &mut self,
        context: &Arc<Context>,
        position: Position<'_>,
        json: Json<'_>,
    ) -> Result<Expansion> {
        self.element(context, position, json, false)
    }

    /// `is_from_map` is set for the values of a map, which keep a context that does not propagate.
    pub(super) fn element(
        &mut self,
        context: &Arc<Context>,
        position: Position<'_>,
        json: Json<'_>,
        is_from_map: bool,
    ) -> Result<Expansion> {
        match json.kind() {
            Kind::Array => deeper(|| self.array(context, position, json, is_from_map)),
            Kind::Object => deeper(|| self.object(context, position, json, is_from_map)),
            kind if kind == Kind::Null || position == Position::Free => Ok(Expansion::Null),
            _ => {
                let term = position.term(context);
                let context = self.contexts.scoped(context, term, Scope::Property, json.at())?;
                Ok(Expansion::One(self.scalar(&context, position.term(&context), json)?))
            }
        }
    }

    fn array(
        &mut self,
        context: &Arc<Context>,
        position: Position<'_>,
        json: Json<'_>,
        is_from_map: bool,
    ) -> Result<Expansion> {
        let is_list = position.term(context).is_some_and(|term| term.container.has(Keyword::List));
        let mut items = Vec::new();
        for element in json.elements() {
            match self.element(context, position, element, is_from_map)? {
                Expansion::Null => {}
                Expansion::One(item) => items.push(item),
                Expansion::Array(inner) if is_list => items.push(Item::list(element.at(), inner)),
                Expansion::Array(inner) => items.extend(inner),
            }
        }
        if is_list {
            self.check_list(&items)?;
        }
        Ok(Expansion::Array(items))
    }

    pub(super) fn check_list(&self, items: &[Item]) -> Result<()> {
        match items.iter().find(|it| self.options.mode == Mode::JsonLd10 && it.is_list()) {
            Some(inner) => Err(Code::ListOfLists.at(inner.at, "this needs JSON-LD 1.1")),
            None => Ok(()),
        }
    }

    fn object(
        &mut self,
        outer: &Arc<Context>,
        position: Position<'_>,
        json: Json<'_>,
        is_from_map: bool,
    ) -> Result<Expansion> {
        let start = match &outer.previous {
            Some(previous) if !is_from_map && starts_a_node(outer, json) => previous,
            _ => outer,
        };
        let term = position.term(outer);
        let mut context = self.contexts.scoped(start, term, Scope::Property, json.at())?;
        let mut embedded = json.entries().filter(|entry| entry.key == "@context");
        if let Some(entry) = embedded.next() {
            context = self.contexts.embedded(&context, entry.value)?;
        }
        if let Some(second) = embedded.next() {
            return Err(Code::CollidingKeywords.at(second.at, "this is a second @context"));
        }
        let scopes = Scopes { active: &self.with_types(&context, json)?, of_types: &context };
        let mut object = Unfinished::default();
        self.entries(scopes, position, json, &mut object)?;
        self.finish(object, scopes, position, json.at())
    }

    /// Step 11: `context` with the scoped contexts of the object's types.
    fn with_types(&mut self, context: &Arc<Context>, json: Json<'_>) -> Result<Arc<Context>> {
        let mut scoped = Vec::new();
        for entry in json.entries().filter(|it| context.keyword(it.key) == Some(Keyword::Type)) {
            scoped.extend(entry.value.elements().filter_map(|element| {
                let name = element.as_str()?;
                let term = context.term(name).filter(|term| term.context.is_some())?;
                Some((entry.key, name, term, element.at()))
            }));
        }
        scoped.sort_by_key(|&(key, name, ..)| (key, name));
        scoped.into_iter().try_fold(Arc::clone(context), |active, (_, _, term, at)| {
            self.contexts.scoped(&active, Some(term), Scope::Type, at)
        })
    }
}

/// Step 7: whether the object is neither a value nor a mere reference.
fn starts_a_node(context: &Context, json: Json<'_>) -> bool {
    let has = |keyword| json.entries().any(|entry| context.keyword(entry.key) == Some(keyword));
    !(has(Keyword::Value) || (json.entries().count() == 1 && has(Keyword::Id)))
}
