//! A spelled term, as places in a vector's text.

use triplet_value::Value;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    #[default]
    Error,
    Blank,
    Iri,
    String,
    Tagged,
    Typed,
}

/// Its language tag or datatype lies from `suffix` to `start`, and its text from there to `end`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) spelling: Spelling,
    pub(crate) suffix: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// Appends the term to `text`, unless it is a value that has none.
    #[inline]
    pub(super) fn write(value: Value<'_>, text: &mut String) -> Option<Self> {
        let suffix = text.len() as u32;
        let (spelling, body) = match value {
            Value::String(body) => (Spelling::String, body),
            Value::Iri(body) => (Spelling::Iri, body),
            Value::Blank(body) => (Spelling::Blank, body),
            Value::Tagged(body, tag) => {
                text.push_str(tag);
                (Spelling::Tagged, body)
            }
            Value::Typed(body, datatype) | Value::Wide(body, datatype) => {
                text.push_str(datatype);
                (Spelling::Typed, body)
            }
            _ => return None,
        };
        let start = text.len() as u32;
        text.push_str(body);
        Some(Self { spelling, suffix, start, end: text.len() as u32 })
    }

    #[inline]
    pub(crate) fn text(self, text: &str) -> &str {
        text.get(self.start as usize..self.end as usize).unwrap_or_default()
    }

    /// Its language tag or datatype.
    #[inline]
    pub(crate) fn suffix(self, text: &str) -> &str {
        text.get(self.suffix as usize..self.start as usize).unwrap_or_default()
    }

    /// Whether it is a string, with a language tag or without.
    #[inline]
    pub(crate) fn is_string(self) -> bool {
        matches!(self.spelling, Spelling::String | Spelling::Tagged)
    }

    #[inline]
    pub(crate) fn value(self, text: &str) -> Option<Value<'_>> {
        Some(match self.spelling {
            Spelling::Error => return None,
            Spelling::Blank => Value::Blank(self.text(text)),
            Spelling::Iri => Value::Iri(self.text(text)),
            Spelling::String => Value::String(self.text(text)),
            Spelling::Tagged => Value::Tagged(self.text(text), self.suffix(text)),
            Spelling::Typed => Value::Typed(self.text(text), self.suffix(text)),
        })
    }
}
