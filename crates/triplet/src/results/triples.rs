//! The graph that a `CONSTRUCT` or `DESCRIBE` query gives.

use std::fmt;

use oxrdf::{NamedOrBlankNodeRef, TermRef, Triple, TripleRef};

use super::Solutions;
use crate::Result;

/// An iterator over the distinct triples of a `CONSTRUCT` or `DESCRIBE` query, which works them out
/// as it goes. It ends after an error.
pub struct Triples(pub(super) Solutions);

impl Triples {
    /// Calls `take` with the next triple, without copying its terms.
    pub(super) fn with_next<T>(
        &mut self,
        take: impl FnOnce(TripleRef<'_>) -> T,
    ) -> Result<Option<T>> {
        while self.0.advance()? {
            let mut terms = self.0.terms();
            let mut next = || terms.next().unwrap_or(Ok(None));
            let subject: NamedOrBlankNodeRef<'_> = match next()? {
                Some(TermRef::NamedNode(node)) => node.into(),
                Some(TermRef::BlankNode(node)) => node.into(),
                _ => continue,
            };
            if let (Some(TermRef::NamedNode(predicate)), Some(object)) = (next()?, next()?) {
                return Ok(Some(take(TripleRef::new(subject, predicate, object))));
            }
        }
        Ok(None)
    }
}

impl Iterator for Triples {
    type Item = Result<Triple>;

    fn next(&mut self) -> Option<Result<Triple>> {
        self.with_next(|triple| triple.into_owned()).inspect_err(|_| self.0.end()).transpose()
    }
}

impl fmt::Debug for Triples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Triples").finish_non_exhaustive()
    }
}
