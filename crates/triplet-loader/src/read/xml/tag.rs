//! Start tags: their attributes normalised and completed from the DTD, and their names expanded.

use super::cursor::Cursor;
use super::dtd::Dtd;
use super::entities::Entities;
use super::namespaces::{Name, Namespaces};
use crate::read::document::{Document, SyntaxError};
use crate::read::expansion::ExpansionLimit;

pub(in crate::read) struct Tag {
    pub(in crate::read) name: Name,
    /// Without those that declare namespaces. They are sorted by local name, then by namespace.
    pub(in crate::read) attributes: Vec<(Name, String)>,
}

/// A start tag whose prefixes have not been looked up.
pub(super) struct WrittenTag<'a> {
    pub(super) name: &'a str,
    attributes: Vec<(&'a str, String)>,
    /// It ends with `/>`.
    pub(super) is_empty: bool,
}

impl<'a> WrittenTag<'a> {
    pub(super) fn read(
        text: &'a str,
        dtd: &'a Dtd,
        entities: &mut Entities,
        document: &Document,
    ) -> Result<Self, SyntaxError> {
        let mut cursor = Cursor(&text["<".len()..]);
        let name = cursor.name()?;
        let list = dtd.attribute_list(name);
        let mut attributes = Vec::new();
        loop {
            let is_spaced = cursor.spaces();
            if matches!(cursor.0, ">" | "/>") {
                break;
            }
            let (name, literal) = cursor.attribute()?;
            if !is_spaced {
                document.tolerate(format_args!("a space must come before the attribute {name}"))?;
            }
            let mut value = entities.attribute_value(literal)?;
            if let Some(list) = list {
                value = list.normalised(name, value);
            }
            attributes.push((name, value));
        }
        attributes.sort_unstable_by_key(|(name, _)| *name);
        if let Some(pair) = attributes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(repeated(pair[0].0));
        }
        let specified = attributes.len();
        for (name, value) in list.iter().flat_map(|list| &list.defaults) {
            if attributes[..specified].binary_search_by_key(&&**name, |(name, _)| name).is_err() {
                entities.expansion.spend(name.len() + value.len() + " =''".len())?;
                attributes.push((name, value.clone()));
            }
        }
        Ok(Self { name, attributes, is_empty: cursor.0 == "/>" })
    }

    /// Adds its declarations to `namespaces`, and looks up its prefixes there.
    pub(super) fn expand(
        self,
        namespaces: &mut Namespaces,
        expansion: &mut ExpansionLimit,
        document: &Document,
    ) -> Result<Tag, SyntaxError> {
        let mut others = Vec::with_capacity(self.attributes.len());
        for (name, value) in self.attributes {
            if !namespaces.declare(name, &value)? {
                others.push((name, value));
            }
        }
        let mut expanded = |written, is_element| {
            let name = namespaces.name(written, is_element, document)?;
            expansion.spend(name.namespace.len()).map(|()| name)
        };
        let name = expanded(self.name, true)?;
        let attributes =
            others.into_iter().map(|(name, value)| Ok((expanded(name, false)?, value)));
        let mut attributes = attributes.collect::<Result<Vec<_>, SyntaxError>>()?;
        attributes.sort_unstable_by(|(a, _), (b, _)| key(a).cmp(&key(b)));
        match attributes.windows(2).find(|pair| key(&pair[0].0) == key(&pair[1].0)) {
            Some(pair) => Err(repeated(&pair[0].0.written)),
            None => Ok(Tag { name, attributes }),
        }
    }
}

fn key(name: &Name) -> (&str, &str) {
    (name.local(), &name.namespace)
}

fn repeated(name: &str) -> SyntaxError {
    SyntaxError::new(0, format!("the attribute {name} is given twice"))
}
