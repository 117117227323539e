//! Which token `spargebra` refused, and why.

use oxrdf::NamedNode;
use spargebra::SparqlSyntaxError;

use super::fault::{Checked, Fault};
use super::lexer::Lexer;
use super::pass::Pass;
use super::terms::is_absolute;
use super::token::Kind;
use super::word::{LONGEST, Word};

/// The offset of the first token of `text` that `parse` cannot take.
///
/// `spargebra` reports the end of the longest keyword that it tried, which can be several tokens
/// too far. So the text is parsed again with a wider gap than that after each token.
pub(super) fn first_refused(
    text: &str,
    parse: impl FnOnce(&str) -> Option<SparqlSyntaxError>,
) -> Checked<usize> {
    let gap = " ".repeat(LONGEST);
    let mut lexer = Lexer::new(text);
    let mut spaced = String::new();
    // Where each token starts in the spaced text and in `text`.
    let mut starts = Vec::new();
    loop {
        let token = lexer.token()?;
        starts.push((spaced.len(), token.span().start));
        spaced.push_str(&text[token.span()]);
        match token.kind {
            Kind::End => break,
            Kind::Word(Word::Function(0, _)) => {}
            _ => spaced.push_str(&gap),
        }
    }
    let offset = parse(&spaced).and_then(|error| error_offset(&error.to_string(), &spaced));
    let after = starts.partition_point(|(start, _)| *start <= offset.unwrap_or(0));
    Ok(starts[after - 1].1)
}

/// Reads the position out of "error at LINE:COLUMN: …", which is the only place that has it.
fn error_offset(message: &str, text: &str) -> Option<usize> {
    let mut parts = message.strip_prefix("error at ")?.split(':');
    let mut index = || parts.next()?.parse::<usize>().ok()?.checked_sub(1);
    let line = index()?;
    let column = index()?;
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    Some(text[start..].char_indices().nth(column).map_or(text.len(), |(at, _)| start + at))
}

impl Pass<'_> {
    /// The fault of the token at the byte `offset`.
    pub(super) fn refusal(&self, offset: usize) -> Fault {
        let at = self.tokens.partition_point(|token| token.span().end <= offset);
        let at = at.min(self.tokens.len() - 1);
        // A prefixed name that makes no IRI is read up to its `:`, and can fail one token later.
        let invalid = [at.saturating_sub(1), at].into_iter().find_map(|at| self.invalid_term(at));
        invalid.unwrap_or_else(|| self.unexpected(at))
    }

    fn invalid_term(&self, at: usize) -> Option<Fault> {
        let spelling = self.spelling(at);
        let iri = match self.kind(at) {
            Kind::Iri => self.iri(at).to_owned(),
            Kind::Prefixed => {
                let (prefix, local) = spelling.split_once(':')?;
                format!("{}{}", self.namespaces.get(prefix)?, local.replace('\\', ""))
            }
            _ => return None,
        };
        if iri.contains('\\') {
            return None;
        }
        let error =
            NamedNode::new(if is_absolute(&iri) { iri } else { format!("x:{iri}") }).err()?;
        let reason = error.to_string().replace(char::is_control, "\u{fffd}");
        Some(self.blame(at, &format!("is not a valid IRI: {reason}")))
    }
}
