//! `LANG` and `DATATYPE` on the dictionary. It is sorted by kind and then by tag or datatype, so the
//! first term of a stretch can stand for the others, which are not decoded.

use std::ops::Range;

use triplet_dictionary::{Decoder, Dictionary, Id, Kind};

use super::decode::Form;
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::Result;
use crate::vector::Vector;

/// The most stretches that are kept.
const MOST_STRETCHES: usize = 4096;

#[derive(Clone)]
pub(super) struct BySection {
    column: usize,
    /// Whether it is `LANG`.
    is_language: bool,
    /// The function of any term in the column.
    inner: Operand,
    /// Ascending ranges of ids that each have one value.
    stretches: Vec<Range<Id>>,
}

impl BySection {
    pub(super) fn new(column: usize, is_language: bool, inner: Operand) -> Self {
        Self { column, is_language, inner, stretches: Vec::new() }
    }

    fn stretch_of(&mut self, id: Id, dictionary: &Dictionary) -> Result<Range<Id>> {
        let place = self.stretches.partition_point(|it| it.end <= id);
        if let Some(known) = self.stretches.get(place).filter(|it| it.contains(&id)) {
            return Ok(known.clone());
        }
        let stretch = match (dictionary.kind(id), self.is_language) {
            // Numbers and dates are sorted by value, whatever their types.
            (None, _) | (Some(Kind::Number | Kind::Moment), false) => return Ok(id..id.next()),
            _ if self.stretches.len() >= MOST_STRETCHES => return Ok(id..id.next()),
            (Some(Kind::Tagged), true) | (Some(Kind::Other), false) => {
                let mut decoder = Decoder::default();
                let entry = decoder.entry(dictionary, id)?;
                let name = entry.split_inclusive(|&byte| byte == 0).next().unwrap_or(entry);
                dictionary.with_prefix(name)?
            }
            (Some(kind), _) => dictionary.section(kind),
        };
        self.stretches.insert(place, stretch.clone());
        Ok(stretch)
    }
}

impl Node for BySection {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        // A few rows do not pay for searching the dictionary.
        if rows.len() < rows.context.batch_rows() / 64 {
            return self.inner.evaluate(rows, Form::Raw);
        }
        let mut ids = rows.ids(self.column).into_owned();
        let mut stretch = Id::NONE..Id::NONE;
        for id in &mut ids {
            if !stretch.contains(id) {
                stretch = self.stretch_of(*id, rows.dictionary())?;
            }
            *id = stretch.start;
        }
        let is_constant = ids.iter().all(|&id| id == stretch.start);
        ids.truncate(if is_constant { 1 } else { usize::MAX });
        let values = rows.of_ids(self.column, ids, |rows| self.inner.evaluate(rows, Form::Raw))?;
        Ok(if is_constant { values.into_constant() } else { values })
    }
}
