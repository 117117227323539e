//! The query that gives an operation its solutions.

use std::collections::BTreeSet;
use std::ops::Range;

use spargebra::SparqlParser;

use super::reader::Reader;
use crate::ParsedQuery;
use crate::syntax::fault::{Checked, Fault};
use crate::syntax::lexer::Lexer;
use crate::syntax::token::Kind;
use crate::syntax::tokens::with_tokens;

impl Reader<'_> {
    /// Takes `{…}` unread, and tells where it stands.
    pub(super) fn skip_group(&mut self) -> Checked<Range<usize>> {
        let open = self.next;
        self.need_mark(b'{')?;
        let mut depth = 1;
        loop {
            let token = self.take()?;
            match token.kind {
                Kind::Mark(b'{') => depth += 1,
                Kind::Mark(b'}') if depth == 1 => return Ok(open.span().start..token.span().end),
                Kind::Mark(b'}') => depth -= 1,
                Kind::End => return Err(self.blame(open, "is never closed")),
                _ => {}
            }
        }
    }

    /// Parses the group at `span` as a query that selects `variables`.
    pub(super) fn select(
        &mut self,
        variables: &[&str],
        span: Range<usize>,
    ) -> Checked<ParsedQuery> {
        let mut text = self.prologue_of(&self.text[span.clone()]);
        text.push_str(if variables.is_empty() { "SELECT * " } else { "SELECT " });
        variables.iter().for_each(|name| text.extend(["?", name, " "]));
        let head = text.len();
        text.push_str(&self.text[span.clone()]);

        self.count_bytes(head + self.base.as_ref().map_or(0, |base| base.len()))?;
        let base = self.base.as_deref();
        let mut parser = SparqlParser::new();
        if let Some(base) = base {
            let invalid = |error| Fault::Syntax(span.start, format!("invalid base IRI: {error}"));
            parser = parser.with_base_iri(base).map_err(invalid)?;
        }
        with_tokens(&text, |text, tokens| crate::syntax::query(text, tokens, parser, base))
            .map(ParsedQuery)
            .map_err(|fault| fault.moved(|offset| span.start + offset.saturating_sub(head)))
    }

    /// Declares only the prefixes that `group` uses, so that many operations under a long
    /// prologue take linear time.
    fn prologue_of(&self, group: &str) -> String {
        let mut lexer = Lexer::new(group);
        let mut prefixes = BTreeSet::new();
        while let Some(token) = lexer.lenient_token() {
            if token.kind == Kind::Prefixed {
                prefixes.extend(group[token.span()].split(':').next());
            }
        }
        let declared = prefixes.into_iter().filter_map(|it| self.namespaces.get_key_value(it));
        declared.map(|(prefix, iri)| format!("PREFIX {prefix}: <{iri}> ")).collect()
    }
}
