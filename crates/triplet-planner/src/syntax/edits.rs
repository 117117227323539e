//! Changes to a text, and the way back from the changed text to the user's.

use std::borrow::Cow;
use std::ops::Range;

/// Replacements that do not overlap. Insertions at one place keep their order.
#[derive(Default)]
pub(super) struct Edits(Vec<(Range<usize>, Cow<'static, str>)>);

impl Edits {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn replace(&mut self, span: Range<usize>, with: impl Into<Cow<'static, str>>) {
        self.0.push((span, with.into()));
    }

    pub(super) fn insert(&mut self, offset: usize, text: impl Into<Cow<'static, str>>) {
        self.replace(offset..offset, text);
    }

    pub(super) fn apply<'a>(&mut self, text: &'a str) -> Cow<'a, str> {
        if self.is_empty() {
            return text.into();
        }
        self.0.sort_by_key(|(span, _)| (span.start, span.end));
        let added: usize = self.0.iter().map(|(_, with)| with.len()).sum();
        let mut changed = String::with_capacity(text.len() + added);
        let mut copied = 0;
        for (span, with) in &self.0 {
            changed.push_str(&text[copied..span.start]);
            changed.push_str(with);
            copied = span.end;
        }
        changed.push_str(&text[copied..]);
        changed.into()
    }

    /// Where a byte of the result of [`Self::apply`] came from.
    pub(super) fn source_offset(&self, offset: usize) -> usize {
        let mut source = 0;
        let mut left = offset;
        for (span, with) in &self.0 {
            let Some(into_edit) = left.checked_sub(span.start - source) else { break };
            let Some(past_edit) = into_edit.checked_sub(with.len()) else { return span.start };
            source = span.end;
            left = past_edit;
        }
        source + left
    }
}
