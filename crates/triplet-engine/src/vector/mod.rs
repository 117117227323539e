//! Typed vectors: what an expression gives for the rows of a batch.

mod span;

use std::borrow::Cow;

pub(crate) use span::{Span, Spelling};
use triplet_dictionary::{Id, Moment, Number};
use triplet_value::{Numeric, Value, nearest};

/// A value or an error for each row, in the narrowest type that holds them all.
#[derive(Debug, Clone)]
pub(crate) struct Vector {
    pub(crate) data: Data,
    /// What the spans point into. It is shorter than 4 GiB.
    pub(crate) text: String,
    /// Applied to a row's number. It is 0 for a constant, whose one value stands for every row.
    mask: usize,
}

#[derive(Debug, Clone)]
pub(crate) enum Data {
    /// So many errors.
    Errors(usize),
    /// Terms that have not been decoded. [`Id::NONE`] is an error.
    Ids(Vec<Id>),
    Booleans(Vec<Option<bool>>),
    Integers(Vec<i64>),
    Doubles(Vec<f64>),
    /// Decimals, and numbers of several types. None is wide.
    Numbers(Vec<Option<Number>>),
    Moments(Vec<Option<Moment>>),
    Terms(Vec<Span>),
    Mixed(Vec<Cell>),
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Cell {
    Value(Value<'static>),
    Term(Span),
}

impl Default for Vector {
    fn default() -> Self {
        Data::Errors(0).into()
    }
}

impl From<Data> for Vector {
    #[inline]
    fn from(data: Data) -> Self {
        Self { data, text: String::new(), mask: usize::MAX }
    }
}

/// Applies `$work` to the `Vec` of any typed variant, or else gives `$errors` of their count.
macro_rules! each_type {
    ($data:expr, $count:pat => $errors:expr, $wrap:ident($items:ident) => $work:expr) => {
        match $data {
            Data::Errors($count) => $errors,
            Data::Ids($items) => each_type!(@ $wrap = Data::Ids, $work),
            Data::Booleans($items) => each_type!(@ $wrap = Data::Booleans, $work),
            Data::Integers($items) => each_type!(@ $wrap = Data::Integers, $work),
            Data::Doubles($items) => each_type!(@ $wrap = Data::Doubles, $work),
            Data::Numbers($items) => each_type!(@ $wrap = Data::Numbers, $work),
            Data::Moments($items) => each_type!(@ $wrap = Data::Moments, $work),
            Data::Terms($items) => each_type!(@ $wrap = Data::Terms, $work),
            Data::Mixed($items) => each_type!(@ $wrap = Data::Mixed, $work),
        }
    };
    (@ $wrap:ident = $variant:path, $work:expr) => {{
        let $wrap = $variant;
        $work
    }};
}

impl Data {
    /// The values at these places.
    pub(crate) fn take(&self, places: &[u32]) -> Self {
        each_type!(self, _ => Self::Errors(places.len()), wrap(items) => {
            wrap(places.iter().map(|&place| items[place as usize]).collect())
        })
    }
}

impl Vector {
    pub(crate) fn of_spans(spans: Vec<Span>, text: String) -> Self {
        Self { text, ..Data::Terms(spans).into() }
    }

    /// Its first value, for any number of rows.
    pub(crate) fn into_constant(self) -> Self {
        Self { mask: 0, ..self }
    }

    #[inline]
    pub(crate) fn is_constant(&self) -> bool {
        self.mask == 0
    }

    /// How many values it holds.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        each_type!(&self.data, count => *count, _wrap(items) => items.len())
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.capacity()
            + each_type!(&self.data, _ => 0, _wrap(items) => size_of_val(&items[..]))
    }

    /// The values at these places.
    pub(crate) fn take(self, places: &[u32]) -> Self {
        if self.is_constant() { self } else { Self { data: self.data.take(places), ..self } }
    }

    /// Combines the data of two vectors, row by row.
    #[inline(always)]
    pub(crate) fn zip<A: Copy, B: Copy, T>(
        len: usize,
        (a, x): (&Self, &[A]),
        (b, y): (&Self, &[B]),
        mut combine: impl FnMut(A, B) -> T,
    ) -> Vec<T> {
        match (a.is_constant(), b.is_constant()) {
            (false, false) => x.iter().zip(y).map(|(&x, &y)| combine(x, y)).collect(),
            (false, true) => x.iter().map(|&x| combine(x, y[0])).collect(),
            (true, _) => (0..len).map(|row| combine(x[0], y[row & b.mask])).collect(),
        }
    }

    /// The data of both as doubles, if one has doubles and the other has a number in each row.
    pub(crate) fn promoted<'a>(a: &'a Self, b: &'a Self) -> Option<[Cow<'a, [f64]>; 2]> {
        let doubles = |vector: &'a Self| match &vector.data {
            Data::Doubles(values) => Some(Cow::from(values)),
            Data::Integers(values) => Some(values.iter().map(|&value| value as f64).collect()),
            Data::Numbers(values) => values.iter().map(|value| value.map(nearest)).collect(),
            _ => None,
        };
        [a, b].iter().find(|it| matches!(it.data, Data::Doubles(_)))?;
        Some([doubles(a)?, doubles(b)?])
    }

    /// A row's value, or `None` for an error.
    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> Option<Value<'_>> {
        let row = row & self.mask;
        match &self.data {
            Data::Errors(_) => None,
            Data::Ids(ids) => (!ids[row].is_none()).then_some(Value::Id(ids[row])),
            Data::Booleans(values) => values[row].map(Value::Boolean),
            Data::Integers(values) => Some(Value::integer(values[row])),
            Data::Doubles(values) => Some(Value::Number(Numeric::Double(values[row]))),
            Data::Numbers(values) => Numeric::narrow(values[row]?).map(Value::Number),
            Data::Moments(values) => values[row].map(Value::Moment),
            Data::Terms(spans) => spans[row].value(&self.text),
            Data::Mixed(cells) => match cells[row] {
                Cell::Value(value) => Some(value),
                Cell::Term(span) => span.value(&self.text),
            },
        }
    }

    /// The same, with a well-typed literal's value in place of its spelling.
    #[inline(always)]
    pub(crate) fn parsed(&self, row: usize) -> Option<Value<'_>> {
        self.get(row).map(Value::parsed)
    }

    /// Appends a value, or with `None` an error, taking a wider type if it must.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: Option<Value<'_>>) {
        if self.try_push(value).is_none() {
            self.widen(value);
        }
    }

    #[inline(always)]
    fn try_push(&mut self, value: Option<Value<'_>>) -> Option<()> {
        match (&mut self.data, value) {
            (Data::Errors(count), None) => *count += 1,
            (Data::Ids(ids), None) => ids.push(Id::NONE),
            (Data::Ids(ids), Some(Value::Id(id))) => ids.push(id),
            (Data::Booleans(values), None) => values.push(None),
            (Data::Booleans(values), Some(Value::Boolean(it))) => values.push(Some(it)),
            (Data::Integers(values), Some(Value::Number(Numeric::Integer(it)))) => {
                values.push(it.try_into().ok()?)
            }
            (Data::Doubles(values), Some(Value::Number(Numeric::Double(it)))) => values.push(it),
            (Data::Numbers(values), None) => values.push(None),
            (Data::Numbers(values), Some(Value::Number(it))) => values.push(Some(it.small()?)),
            (Data::Moments(values), None) => values.push(None),
            (Data::Moments(values), Some(Value::Moment(it))) => values.push(Some(it)),
            (Data::Terms(spans), None) => spans.push(Span::default()),
            (Data::Terms(spans), Some(value)) => spans.push(Span::write(value, &mut self.text)?),
            (Data::Mixed(cells), _) => cells.push(match value.map(|it| (it, it.detached())) {
                None => Cell::Term(Span::default()),
                Some((_, Some(value))) => Cell::Value(value),
                Some((value, None)) => Cell::Term(Span::write(value, &mut self.text)?),
            }),
            _ => return None,
        }
        Some(())
    }

    /// Moves to the narrowest type that holds its values and this one.
    #[inline(never)]
    fn widen(&mut self, value: Option<Value<'_>>) {
        let narrowest = match value {
            Some(Value::Id(_)) => Data::Ids(Vec::new()),
            Some(Value::Boolean(_)) => Data::Booleans(Vec::new()),
            Some(Value::Number(Numeric::Integer(_))) => Data::Integers(Vec::new()),
            Some(Value::Number(Numeric::Double(_))) => Data::Doubles(Vec::new()),
            Some(Value::Moment(_)) => Data::Moments(Vec::new()),
            _ => Data::Terms(Vec::new()),
        };
        let wider = [narrowest, Data::Numbers(Vec::new()), Data::Mixed(Vec::new())]
            .into_iter()
            .find_map(|data| {
                let mut wider = Self::from(data);
                (0..self.len()).try_for_each(|row| wider.try_push(self.get(row)))?;
                wider.try_push(value).map(|()| wider)
            });
        *self = wider.unwrap_or_default();
    }
}

impl<'a> FromIterator<Option<Value<'a>>> for Vector {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Option<Value<'a>>>>(values: I) -> Self {
        let mut vector = Self::default();
        values.into_iter().for_each(|value| vector.push(value));
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_mix_of_values_comes_back() {
        let values = [
            None,
            Some(Value::Id(Id(3))),
            Some(Value::Boolean(true)),
            Some(Value::integer(7)),
            Some(Value::integer(i128::MAX)),
            Some(Value::Number(Numeric::Double(0.5))),
            Some(Value::Number(Numeric::Float(0.5))),
            Some(Value::Tagged("é", "fr")),
            Some(Value::Typed("x", "a:type")),
            Some(Value::Iri("a:b")),
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let some =
                Vec::from_iter((0..rng.usize(..5)).map(|_| values[rng.usize(..values.len())]));
            let vector = Vector::from_iter(some.iter().copied());
            assert_eq!(Vec::from_iter((0..vector.len()).map(|row| vector.get(row))), some);
        }
        assert!(matches!(Vector::from_iter([values[3], values[3]]).data, Data::Integers(_)));
    }
}
