//! The graph that a `CONSTRUCT` or `DESCRIBE` query gives.

use std::fmt;

use oxrdf::{NamedOrBlankNodeRef, TermRef, Triple, TripleRef};

use super::Solutions;
use crate::Result;

/// An iterator over the distinct triples of a `CONSTRUCT` or `DESCRIBE` query, which works them out
/// as it goes. It ends after an error.
pub struct Triples(pub(super) Solutions);

/// The triple of a row's terms, if they make one.
pub(super) fn triple<'a>(
    mut terms: impl Iterator<Item = Result<Option<TermRef<'a>>>>,
) -> Result<Option<TripleRef<'a>>> {
    let mut next = || terms.next().unwrap_or(Ok(None));
    let subject: NamedOrBlankNodeRef<'_> = match next()? {
        Some(TermRef::NamedNode(node)) => node.into(),
        Some(TermRef::BlankNode(node)) => node.into(),
        _ => return Ok(None),
    };
    let (Some(TermRef::NamedNode(predicate)), Some(object)) = (next()?, next()?) else {
        return Ok(None);
    };
    Ok(Some(TripleRef::new(subject, predicate, object)))
}

impl Triples {
    fn advance(&mut self) -> Result<Option<Triple>> {
        while self.0.advance()? {
            if let Some(triple) = triple(self.0.terms())? {
                return Ok(Some(triple.into_owned()));
            }
        }
        Ok(None)
    }
}

impl Iterator for Triples {
    type Item = Result<Triple>;

    fn next(&mut self) -> Option<Result<Triple>> {
        self.advance().inspect_err(|_| self.0.end()).transpose()
    }
}

impl fmt::Debug for Triples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Triples").finish_non_exhaustive()
    }
}
