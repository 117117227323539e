//! What the nodes of an expression have in common.

use std::borrow::Cow;

use triplet_dictionary::{Dictionary, Id};
use triplet_files::StorageError;
use triplet_value::TypeError;

use crate::context::Context;
use crate::vector::Vector;
use crate::{Batch, EngineError, Result};

/// Why there is no value.
#[derive(Debug)]
pub(super) enum Fault {
    /// SPARQL's expression error, which concerns one row. A vector holds it as that row's value.
    Type,
    /// These rows have too much text to be held at once, and fewer must be tried.
    TooLarge,
    /// The query must stop.
    Engine(Box<EngineError>),
}

pub(super) type Outcome<T> = std::result::Result<T, Fault>;

impl From<TypeError> for Fault {
    #[inline]
    fn from(_: TypeError) -> Self {
        Self::Type
    }
}

impl From<EngineError> for Fault {
    #[cold]
    fn from(error: EngineError) -> Self {
        Self::Engine(Box::new(error))
    }
}

impl From<StorageError> for Fault {
    #[cold]
    fn from(error: StorageError) -> Self {
        EngineError::from(error).into()
    }
}

/// Turns an expression error into `None`, and leaves the other faults.
#[inline]
pub(super) fn settle<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Fault::Type) => Ok(None),
        other => other.map(Some),
    }
}

/// The most text in a vector of several rows.
pub(super) fn most_text(context: &Context) -> usize {
    (context.memory.budget() / 64 / context.scheduler.threads()).clamp(64 << 10, 4 << 20)
}

/// The rows being evaluated.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) context: &'a Context,
    pub(super) batch: &'a Batch,
    /// A selection vector. It ascends.
    pub(super) selection: &'a [u32],
    pub(super) most_text: usize,
}

impl<'a> Rows<'a> {
    #[inline]
    pub(super) fn len(self) -> usize {
        self.selection.len()
    }

    #[inline]
    pub(super) fn dictionary(self) -> &'a Dictionary {
        self.context.snapshot.dictionary()
    }

    /// Some other rows of the batch.
    pub(super) fn with<'b>(self, selection: &'b [u32]) -> Rows<'b>
    where
        'a: 'b,
    {
        Rows { selection, ..self }
    }

    /// The rows at these places among them.
    pub(super) fn at(self, places: &[u32]) -> Vec<u32> {
        places.iter().map(|&place| self.selection[place as usize]).collect()
    }

    /// Those of them that pass, without a branch on the outcome.
    #[inline]
    pub(super) fn those(self, passes: impl Iterator<Item = bool>) -> Vec<u32> {
        let mut kept = vec![0; self.len()];
        let mut count = 0;
        for (&row, passes) in self.selection.iter().zip(passes) {
            kept[count] = row;
            count += usize::from(passes);
        }
        kept.truncate(count);
        kept
    }

    pub(super) fn ids(self, column: usize) -> Cow<'a, [Id]> {
        let ids = &self.batch.columns[column];
        match *self.selection {
            [first, .., last] if (last - first) as usize + 1 == self.len() => {
                ids[first as usize..=last as usize].into()
            }
            _ => self.selection.iter().map(|&row| ids[row as usize]).collect(),
        }
    }

    /// Does `work` for rows that have `ids` in `column`, and nothing else.
    pub(super) fn of_ids<T>(
        self,
        column: usize,
        ids: Vec<Id>,
        work: impl FnOnce(Rows<'_>) -> T,
    ) -> T {
        let mut batch = Batch::new(column);
        batch.len = ids.len();
        batch.columns.push(ids);
        batch.computed.extend(&self.batch.computed);
        work(Rows { batch: &batch, selection: &Vec::from_iter(0..batch.len as u32), ..self })
    }

    /// Fails if a vector for them may not have so much text.
    #[inline]
    pub(super) fn allow(self, text: usize) -> Outcome<()> {
        if text > self.most_text {
            return Err(Fault::TooLarge);
        } else if text > i32::MAX as usize {
            return Err(EngineError::Memory {
                what: "a string that the query builds",
                budget: i32::MAX as usize,
            }
            .into());
        }
        Ok(())
    }
}

/// One operation of an expression, with its operands.
pub(super) trait Node: CloneNode + Send + Sync {
    /// A value for each row, or a constant. The values may be ids.
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector>;

    /// The rows whose effective boolean value is `wanted`, if it has a better way to them than
    /// through the value of each.
    fn select(&mut self, _rows: Rows<'_>, _wanted: bool) -> Option<Outcome<Vec<u32>>> {
        None
    }
}

pub(super) trait CloneNode {
    fn boxed(&self) -> Box<dyn Node>;
}

impl<T: Node + Clone + 'static> CloneNode for T {
    fn boxed(&self) -> Box<dyn Node> {
        Box::new(self.clone())
    }
}

/// Looks at the clock now and then, within a loop whose rows may each take long.
pub(super) struct Meter<'a> {
    pub(super) context: &'a Context,
    work: usize,
}

impl<'a> Meter<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        Self { context, work: 0 }
    }

    /// Counts units of work, each of some tens of nanoseconds, and fails if the query must stop.
    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work < 16384 {
            return Ok(());
        }
        self.work = 0;
        self.context.check()
    }
}
