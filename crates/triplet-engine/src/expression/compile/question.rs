//! Finds the tests that ranges of ids can decide.

use triplet_planner::expression::{Function, Operation};
use triplet_value::{Bounds, Value};

use super::{Compiler, Shape, constants};
use crate::Result;
use crate::batch::Computed;
use crate::expression::comparison::Relation;
use crate::expression::range_test::Question;

impl Compiler<'_> {
    /// What an operation on constants and one other operand asks of a column's ids, if they can tell.
    pub(super) fn question(
        &mut self,
        operation: &Operation,
        shapes: &[Shape],
    ) -> Result<Option<(usize, Question)>> {
        let is_flipped = matches!(shapes, [Shape::Constant(_), _])
            && !matches!(operation, Operation::In | Operation::Call(_));
        let (subject, ids) = match shapes {
            [constant, subject] if is_flipped => (*subject, constants(&[*constant])),
            [subject, rest @ ..] => (*subject, constants(rest)),
            [] => return Ok(None),
        };
        let (Shape::Column(column) | Shape::Language(column), Some(ids @ [_, ..])) =
            (subject, ids.as_deref())
        else {
            return Ok(None);
        };
        let none = Computed::default();
        let mut are_unique = true;
        let mut has_string = false;
        for &id in ids {
            let value = self.reader.value(self.meter.context, &none, id)?;
            has_string |= matches!(value, Some(Value::String(_)));
            are_unique &= matches!(
                value,
                Some(Value::Iri(_) | Value::Blank(_) | Value::Tagged(..) | Value::String(_))
            );
        }
        let Some(value) = self.reader.value(self.meter.context, &none, ids[0])? else {
            return Ok(None);
        };
        let tag = value.string().ok().filter(|tag| !tag.contains('\0'));
        let question = match (subject, operation) {
            (Shape::Language(_), Operation::Equal | Operation::SameTerm) => {
                tag.map(|tag| Question::Language(tag.to_owned(), false))
            }
            (Shape::Language(_), Operation::Call(Function::LangMatches)) => {
                tag.map(|range| Question::Language(range.to_ascii_lowercase(), true))
            }
            (Shape::Language(_), _) => None,
            (_, Operation::SameTerm) => Some(Question::OneOf(ids.to_vec(), false)),
            (_, Operation::Equal | Operation::In) if are_unique => {
                Some(Question::OneOf(ids.to_vec(), has_string))
            }
            _ => Relation::of(operation).and_then(|relation| {
                Some(Question::Compares(
                    if is_flipped { relation.flipped() } else { relation },
                    Bounds::of(value)?,
                ))
            }),
        };
        Ok(question.map(|question| (column, question)))
    }
}
