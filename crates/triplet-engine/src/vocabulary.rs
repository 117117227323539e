//! Ids for the terms that a query makes and the store does not hold.

use std::sync::Arc;

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, Term, TermRef};
use triplet_dictionary::{Decoder, Id};
use triplet_planner::{Constants, FIRST_LOCAL};

use crate::Result;
use crate::context::Context;

/// An id with this bit is an `xsd:integer` in its other bits.
const INLINE: u64 = 1 << 63;

pub(crate) struct Vocabulary {
    locals: Vec<Term>,
}

impl Vocabulary {
    pub(crate) fn new(constants: &Constants) -> Self {
        Self { locals: constants.locals().cloned().collect() }
    }

    pub(crate) fn count(count: u64) -> Id {
        Id(INLINE | count)
    }
}

/// Decodes the ids of one execution. Repeated and ascending ids are cheapest.
#[derive(Clone)]
pub struct TermReader {
    context: Arc<Context>,
    decoder: Decoder,
    text: String,
}

impl TermReader {
    pub(crate) fn new(context: Arc<Context>) -> Self {
        Self { context, decoder: Decoder::default(), text: String::new() }
    }

    /// The term with this id, or `None` for an unbound variable.
    #[inline]
    pub fn term(&mut self, id: Id) -> Result<Option<TermRef<'_>>> {
        Ok(Some(if id.is_none() {
            return Ok(None);
        } else if id < FIRST_LOCAL {
            self.context.snapshot.term(&mut self.decoder, id)?
        } else if id.0 < INLINE {
            self.context.vocabulary.locals[(id.0 - FIRST_LOCAL.0) as usize].as_ref()
        } else {
            self.text = (id.0 - INLINE).to_string();
            LiteralRef::new_typed_literal(&self.text, xsd::INTEGER).into()
        }))
    }
}
