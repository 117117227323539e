//! XML's entities, expanded within bounds. External ones are never read.

use std::borrow::Cow;

use hashbrown::HashMap;
use quick_xml::escape::{EscapeError, resolve_xml_entity, unescape_with};

use crate::read::document::Flaw;

/// The most bytes that an entity may stand for. They are meant for namespaces.
const MAX_ENTITY: usize = 64 << 10;
/// All references together may stand for this many bytes, and `GROWTH` more for each byte read.
const ALLOWANCE: u64 = 1 << 20;
const GROWTH: u64 = 20;

#[derive(Default)]
pub(super) struct Entities {
    /// `None` for an external one.
    values: HashMap<String, Option<String>>,
    expanded: u64,
    /// How many bytes of the input have been read.
    pub(super) read: u64,
}

impl Entities {
    /// Takes the declarations of a document type.
    pub(super) fn declare(&mut self, mut rest: &str) -> Result<(), Flaw> {
        self.values.clear();
        while let Some(start) = rest.find("<!") {
            rest = &rest[start + 2..];
            if rest.starts_with("--") {
                rest = rest.split_once("-->").map_or("", |(_, after)| after);
            }
            let Some(declaration) = rest.strip_prefix("ENTITY") else { continue };
            let malformed = || Flaw::new(0, "an entity's declaration is malformed");
            let named = declaration.trim_start().split_once(char::is_whitespace);
            let (name, after) = named.ok_or_else(malformed)?;
            rest = after.trim_start();
            let mut value = None;
            if let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '\'')) {
                let (written, after) = rest[1..].split_once(quote).ok_or_else(malformed)?;
                let text = self.expand(written)?;
                if text.len() > MAX_ENTITY {
                    let limit = MAX_ENTITY >> 10;
                    let message = format!("the entity {name} is over the limit of {limit} KiB");
                    return Err(Flaw::new(0, message + ", as in an entity bomb"));
                }
                // Markup in it would be taken for text.
                (value, rest) = ((!written.contains('<')).then(|| text.into_owned()), after);
            }
            self.values.entry(name.to_owned()).or_insert(value);
        }
        Ok(())
    }

    /// The text with its references replaced.
    pub(super) fn expand<'a>(&mut self, text: &'a str) -> Result<Cow<'a, str>, Flaw> {
        let (values, expanded) = (&self.values, &mut self.expanded);
        let limit = ALLOWANCE + GROWTH * self.read;
        let resolved = unescape_with(text, |name| {
            let value = resolve_xml_entity(name).or_else(|| values.get(name)?.as_deref())?;
            *expanded += value.len() as u64;
            (*expanded <= limit).then_some(value)
        });
        resolved.map_err(|error| match error {
            _ if self.expanded > limit => Flaw::new(
                0,
                format!("entities make the text over {GROWTH} times longer, as in an entity bomb"),
            ),
            EscapeError::UnrecognizedEntity(_, name) if values.contains_key(&name) => Flaw::new(
                0,
                format!("the entity {name} is external or holds markup, and is never read"),
            ),
            EscapeError::UnrecognizedEntity(_, name) => {
                Flaw::new(0, format!("the entity {name} is not declared"))
            }
            other => Flaw::new(0, other.to_string()),
        })
    }
}
