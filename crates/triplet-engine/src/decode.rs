//! From an id to its term or its value.

use std::sync::Arc;

use oxrdf::TermRef;
use triplet_dictionary::{Decoder, Id, Kind, key};
use triplet_planner::{Constants, FIRST_LOCAL};
use triplet_value::{Numeric, Value};

use crate::batch::{Computed, is_transient};
use crate::context::Context;
use crate::{Batch, Result};

/// The buffers that decoded terms borrow from. It allocates nothing until it is used.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reader {
    pub(crate) decoder: Decoder,
    /// The id whose key is in `key`.
    local: Id,
    key: Vec<u8>,
    text: String,
}

impl Reader {
    /// The term with this id, or `None` for an unbound variable.
    #[inline]
    pub(crate) fn term<'a>(
        &'a mut self,
        context: &Context,
        computed: &'a Computed,
        id: Id,
    ) -> Result<Option<TermRef<'a>>> {
        if id.is_none() {
            Ok(None)
        } else if id < FIRST_LOCAL {
            Ok(Some(context.snapshot.term(&mut self.decoder, id)?))
        } else if let Some(value) = Constants::inlined(id) {
            Ok(Value::integer(value).term(&mut self.text))
        } else if is_transient(id) {
            Ok(computed.get(id).and_then(|value| value.term(&mut self.text)))
        } else {
            if std::mem::replace(&mut self.local, id) != id {
                context.vocabulary.copy_key(id, &mut self.key);
            }
            Ok(key::term(&self.key))
        }
    }

    /// The parsed value of an id. Stored numbers and dates come from the side arrays.
    #[inline]
    pub(crate) fn value<'a>(
        &'a mut self,
        context: &Context,
        computed: &'a Computed,
        id: Id,
    ) -> Result<Option<Value<'a>>> {
        let dictionary = context.snapshot.dictionary();
        if dictionary.section(Kind::String).contains(&id) {
            return Ok(Some(Value::String(self.decoder.text(dictionary, id)?)));
        } else if dictionary.section(Kind::Number).contains(&id) {
            if let Some(number) = Numeric::narrow(dictionary.number(id)?) {
                return Ok(Some(Value::Number(number)));
            }
        } else if let Some(value) = Constants::inlined(id) {
            return Ok(Some(Value::integer(value)));
        } else if dictionary.section(Kind::Moment).contains(&id) {
            return Ok(Some(Value::Moment(dictionary.moment(id)?)));
        } else if is_transient(id) {
            return Ok(computed.get(id).map(Value::parsed));
        }
        Ok(self.term(context, computed, id)?.map(|term| Value::of_term(term).parsed()))
    }

    /// A value that may be an id or a spelling, parsed.
    #[inline]
    pub(crate) fn parsed<'a>(
        &'a mut self,
        context: &Context,
        computed: &'a Computed,
        value: Option<Value<'a>>,
    ) -> Result<Option<Value<'a>>> {
        match value {
            Some(Value::Id(id)) => self.value(context, computed, id),
            _ => Ok(value.map(Value::parsed)),
        }
    }

    /// A value that may be an id, with the text of its term.
    #[inline]
    pub(crate) fn spelled<'a>(
        &'a mut self,
        context: &Context,
        computed: &'a Computed,
        value: Option<Value<'a>>,
    ) -> Result<Option<Value<'a>>> {
        match value {
            Some(Value::Id(id)) => Ok(self.term(context, computed, id)?.map(Value::of_term)),
            _ => Ok(value.map(|value| value.spelled(&mut self.text))),
        }
    }
}

/// Decodes the ids of one execution. Repeated and ascending ids are cheapest.
#[derive(Clone)]
pub struct TermReader {
    context: Arc<Context>,
    reader: Reader,
}

impl TermReader {
    pub(crate) fn new(context: Arc<Context>) -> Self {
        Self { context, reader: Reader::default() }
    }

    /// The term with an id that stands in `batch`, or `None` for an unbound variable.
    #[inline]
    pub fn term<'a>(&'a mut self, batch: &'a Batch, id: Id) -> Result<Option<TermRef<'a>>> {
        self.reader.term(&self.context, &batch.computed, id)
    }
}
