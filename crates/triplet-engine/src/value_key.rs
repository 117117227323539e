//! Keys by which terms of equal value meet in a hash join. A filter then has the last word.

use std::sync::Arc;

use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use triplet_dictionary::{Id, Kind, Moment, Number, key};

use crate::context::Context;
use crate::{Result, TermReader};

pub(crate) struct ValueKeys {
    reader: TermReader,
    context: Arc<Context>,
}

/// Outside the ids of the terms that are their own key.
fn bucket(class: u64, value: u64) -> Id {
    Id(1 << 63 | class << 56 | value & ((1 << 56) - 1))
}

/// Promotion may round either side to an `xsd:float`.
fn of_number(number: Number) -> Id {
    let value = match number {
        Number::Integer(value) => value as f32,
        Number::Decimal { units, scale } => (units as f64 / 10f64.powi(scale.into())) as f32,
        Number::Float(value) => value,
        Number::Double(value) | Number::WideInteger(value) | Number::WideDecimal(value) => {
            value as f32
        }
    };
    bucket(1, (value + 0.0).to_bits().into())
}

fn of_moment(moment: Moment) -> Id {
    bucket(2, moment.seconds as u64)
}

impl ValueKeys {
    pub(crate) fn new(context: &Arc<Context>) -> Self {
        Self { reader: TermReader::new(Arc::clone(context)), context: Arc::clone(context) }
    }

    /// Overwrites `out` with the keys of canonical ids.
    pub(crate) fn of(&mut self, ids: &[Id], out: &mut Vec<Id>) -> Result<()> {
        let dictionary = self.context.snapshot.dictionary();
        out.clear();
        for &id in ids {
            out.push(match dictionary.kind(id) {
                Some(Kind::Blank | Kind::Iri | Kind::String | Kind::Tagged) => id,
                Some(Kind::Number) => of_number(dictionary.number(id)?),
                Some(Kind::Moment) => of_moment(dictionary.moment(id)?),
                _ => self.reader.term(id)?.map_or(Some(bucket(0, 0)), of_term).unwrap_or(id),
            });
        }
        Ok(())
    }
}

/// `None` for a term that equals only itself.
fn of_term(term: TermRef<'_>) -> Option<Id> {
    let TermRef::Literal(literal) = term else { return None };
    let (text, datatype) = (literal.value(), literal.datatype());
    match datatype {
        xsd::BOOLEAN => key::boolean(text).map(|value| bucket(3, value.into())),
        xsd::DURATION | xsd::DAY_TIME_DURATION | xsd::YEAR_MONTH_DURATION => Some(bucket(4, 0)),
        _ => Number::parse(text, datatype.as_str()).map(of_number).or(Moment::parse(
            text,
            datatype.as_str(),
        )
        .map(of_moment)),
    }
}
