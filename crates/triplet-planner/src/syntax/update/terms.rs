//! From tokens to IRIs and literals.

use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode};

use super::reader::Reader;
use crate::syntax::fault::{Checked, Fault, quote};
use crate::syntax::reference::{resolve, unescape};
use crate::syntax::terms::{NO_BASE, is_absolute};
use crate::syntax::token::{Kind, Token};

/// What becomes of a term. A lenient load keeps invalid IRIs and language tags, so an update may
/// name them, but it adds none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    Stored,
    Sought,
}

impl Reader<'_> {
    pub(super) fn is_at_iri(&self) -> bool {
        matches!(self.next.kind, Kind::Iri | Kind::Prefixed)
    }

    pub(super) fn take_iri(&mut self) -> Checked<Token> {
        if self.is_at_iri() { self.take() } else { Err(self.expected("an IRI")) }
    }

    pub(super) fn iri(&mut self, usage: Use) -> Checked<NamedNode> {
        let token = self.take_iri()?;
        self.iri_of(token, usage)
    }

    pub(super) fn iri_of(&mut self, token: Token, usage: Use) -> Checked<NamedNode> {
        let spelling = self.spelling(token);
        let (written, base) = if token.kind == Kind::Iri {
            (unescape(&spelling[1..spelling.len() - 1]), self.base.as_ref())
        } else {
            let (prefix, local) = spelling.split_once(':').unwrap_or_default();
            let Some(namespace) = self.namespaces.get(prefix) else {
                let prefix = quote(&spelling[..=prefix.len()]);
                let message = format!("the prefix {prefix} is not declared");
                return Err(Fault::Syntax(token.span().start, message));
            };
            ([namespace.as_str()].into_iter().chain(local.split('\\')).collect(), None)
        };
        let checked = match base {
            Some(base) => resolve(base, &written).map(Some),
            None => Iri::parse(&*written).map(|_| None),
        };
        let iri = match checked {
            Ok(resolved) => resolved.unwrap_or_else(|| written.into_owned()),
            Err(_) if base.is_none() && !is_absolute(&written) => {
                return Err(self.blame(token, NO_BASE));
            }
            Err(_) if usage == Use::Sought && is_absolute(&written) && !written.contains('\0') => {
                written.into_owned()
            }
            Err(error) => {
                let reason = error.to_string().replace(char::is_control, "\u{fffd}");
                return Err(self.blame(token, &format!("is not a valid IRI: {reason}")));
            }
        };
        self.count_bytes(iri.len())?;
        Ok(NamedNode::new_unchecked(iri))
    }

    /// The literal of a string, with the language tag or the datatype that follows it.
    pub(super) fn literal_of(
        &mut self,
        string: Token,
        suffix: Option<Token>,
        usage: Use,
    ) -> Checked<Literal> {
        let spelling = self.spelling(string);
        let is_long = spelling.starts_with("'''") || spelling.starts_with("\"\"\"");
        let quotes = if is_long { 3 } else { 1 };
        let value = unescape(&spelling[quotes..spelling.len() - quotes]);
        let Some(suffix) = suffix else { return Ok(Literal::new_simple_literal(value)) };
        if suffix.kind == Kind::Language {
            let tag = self.spelling(suffix)[1..].to_ascii_lowercase();
            return match usage {
                Use::Sought => Ok(Literal::new_language_tagged_literal_unchecked(value, tag)),
                Use::Stored => Literal::new_language_tagged_literal(value, tag).map_err(|error| {
                    self.blame(suffix, &format!("is not a valid language tag: {error}"))
                }),
            };
        }
        let datatype = self.iri_of(suffix, usage)?;
        if usage == Use::Stored && datatype == rdf::LANG_STRING {
            return Err(self.blame(suffix, "is the datatype of literals with a language tag"));
        }
        Ok(Literal::new_typed_literal(value, datatype))
    }
}

pub(super) fn number(spelling: &str) -> Literal {
    let datatype = match (spelling.contains(['e', 'E']), spelling.contains('.')) {
        (true, _) => xsd::DOUBLE,
        (false, true) => xsd::DECIMAL,
        (false, false) => xsd::INTEGER,
    };
    Literal::new_typed_literal(spelling, datatype)
}
