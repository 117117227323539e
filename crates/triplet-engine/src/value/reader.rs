//! From an id to its term or its value.

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};
use triplet_dictionary::{Decoder, Id, Kind, key};
use triplet_planner::{Constants, FIRST_LOCAL};

use super::{Fault, Numeric, Outcome, Value};
use crate::Result;
use crate::context::Context;

/// The buffers that decoded terms borrow from. It allocates nothing until it is used.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reader {
    decoder: Decoder,
    /// The local id whose key is in `key`.
    local: Id,
    key: Vec<u8>,
    text: String,
    /// The last id whose value had to be parsed and has no text, with that value.
    parsed: Option<(Id, Value<'static>)>,
}

impl Reader {
    /// The term with this id, or `None` for an unbound variable.
    #[inline]
    pub(crate) fn term(&mut self, context: &Context, id: Id) -> Result<Option<TermRef<'_>>> {
        if id.is_none() {
            Ok(None)
        } else if id < FIRST_LOCAL {
            Ok(Some(context.snapshot.term(&mut self.decoder, id)?))
        } else if let Some(value) = Constants::inlined(id) {
            self.text.clear();
            self.text.push_str(itoa::Buffer::new().format(value));
            Ok(Some(LiteralRef::new_typed_literal(&self.text, xsd::INTEGER).into()))
        } else {
            if std::mem::replace(&mut self.local, id) != id {
                context.vocabulary.copy_key(id, &mut self.key);
            }
            Ok(key::term(&self.key))
        }
    }

    /// `value` with the text of its term.
    #[inline]
    pub(crate) fn spelled<'a>(
        &'a mut self,
        context: &Context,
        value: Value<'a>,
    ) -> Outcome<Value<'a>> {
        match value {
            Value::Id(id) => self.term(context, id)?.map(Value::of_term).ok_or(Fault::Type),
            _ => Ok(value.spelled(&mut self.text)),
        }
    }

    /// `value` decoded and parsed. Stored numbers and dates come from the side arrays.
    #[inline]
    pub(crate) fn parsed<'a>(
        &'a mut self,
        context: &Context,
        value: Value<'a>,
    ) -> Outcome<Value<'a>> {
        let Value::Id(id) = value else { return Ok(value.parsed()) };
        let dictionary = context.snapshot.dictionary();
        if dictionary.section(Kind::String).contains(&id) {
            return Ok(Value::String(self.decoder.text(dictionary, id)?));
        } else if dictionary.section(Kind::Number).contains(&id) {
            if let Some(number) = Numeric::narrow(dictionary.number(id)?) {
                return Ok(Value::Number(number));
            }
        } else if let Some(value) = Constants::inlined(id) {
            return Ok(Value::integer(value));
        } else if dictionary.section(Kind::Moment).contains(&id) {
            return Ok(Value::Moment(dictionary.moment(id)?));
        } else if id.is_none() {
            return Err(Fault::Type);
        }
        self.decode(context, id)
    }

    fn decode(&mut self, context: &Context, id: Id) -> Outcome<Value<'_>> {
        if let Some((last, value)) = self.parsed
            && last == id
        {
            return Ok(value);
        }
        let term = if id < FIRST_LOCAL {
            context.snapshot.term(&mut self.decoder, id)?
        } else {
            if std::mem::replace(&mut self.local, id) != id {
                context.vocabulary.copy_key(id, &mut self.key);
            }
            key::term(&self.key).ok_or(Fault::Type)?
        };
        let value = Value::of_term(term).parsed();
        if let Some(detached) = value.detached() {
            self.parsed = Some((id, detached));
        }
        Ok(value)
    }
}
