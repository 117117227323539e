//! Some groups with the states of their aggregates, and how rows reach them.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::expression::AggregateFunction;
use triplet_planner::physical::Grouping;
use triplet_planner::{Plan, Var};

use super::{Accumulator, Input};
use crate::context::Context;
use crate::expression::Evaluator;
use crate::hash_table::{KeyTable, Partitioner};
use crate::intern::Interner;
use crate::memory::Reservation;
use crate::vector::{Data, Vector};
use crate::{Batch, Result};

/// A batch of results is full at this much text.
const MOST_TEXT: usize = 1 << 20;

/// A grouping over the columns of its input.
pub(crate) struct Aggregation {
    pub(crate) grouping: Grouping,
    pub(crate) vars: Vec<Var>,
    /// The places of the keys that the input has. The others are never bound.
    pub(crate) keys: Vec<usize>,
    /// For each aggregate, the places by which its rows are told apart, if it is `DISTINCT`.
    pub(crate) distinct: Vec<Option<Vec<usize>>>,
    arguments: Vec<Option<Evaluator>>,
    pub(crate) context: Arc<Context>,
}

impl Aggregation {
    /// `arguments` has an evaluator for each aggregate that has an argument.
    pub(crate) fn new(
        input: &Plan,
        grouping: &Grouping,
        arguments: Vec<Option<Evaluator>>,
        context: &Arc<Context>,
    ) -> Self {
        let places =
            |vars: &Vec<Var>| Vec::from_iter(vars.iter().filter_map(|&var| input.place(var)));
        Self {
            grouping: grouping.clone(),
            vars: input.vars().collect(),
            keys: places(&grouping.keys),
            distinct: grouping
                .aggregates
                .iter()
                .map(|it| it.distinct.as_ref().map(places))
                .collect(),
            arguments,
            context: Arc::clone(context),
        }
    }

    /// The variables of its results.
    pub(crate) fn output(&self) -> impl Iterator<Item = Var> {
        let keys = self.keys.iter().map(|&place| self.vars[place]);
        keys.chain(self.grouping.aggregates.iter().map(|it| it.var))
    }
}

pub(crate) struct Groups {
    pub(crate) keys: KeyTable,
    accumulators: Vec<Accumulator>,
    memory: Reservation,
}

impl Groups {
    /// No groups yet of one partition of the keys, or the one group if there is no `GROUP BY`.
    pub(crate) fn new(aggregation: &Aggregation, partitioner: Partitioner) -> Self {
        let Aggregation { grouping, keys, context, .. } = aggregation;
        let mut groups = Self {
            keys: if grouping.keys.is_empty() {
                KeyTable::unit(context)
            } else {
                KeyTable::partition(keys.len(), partitioner, context)
            },
            accumulators: grouping
                .aggregates
                .iter()
                .map(|it| Accumulator::new(&it.function, context))
                .collect(),
            memory: context.memory.reserve("one group's aggregate"),
        };
        groups.resize();
        groups
    }

    fn resize(&mut self) {
        self.accumulators.iter_mut().for_each(|it| it.resize(self.keys.len()));
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.accumulators
            .iter()
            .map(Accumulator::bytes)
            .fold(self.keys.bytes(), usize::saturating_add)
    }

    /// Whether it may be kept in memory.
    pub(crate) fn fits(&mut self) -> bool {
        self.memory.fits(self.bytes())
    }

    pub(crate) fn require(&mut self) -> Result<()> {
        self.memory.require(self.bytes())
    }

    /// Adds the groups `from` of another thread, which have these `keys`.
    pub(crate) fn merge(
        &mut self,
        other: &Self,
        from: &[u32],
        keys: &[&[Id]],
        context: &Context,
    ) -> Result<()> {
        let mut to = Vec::new();
        self.keys.insert(keys, from.len(), &mut to, context)?;
        self.resize();
        self.accumulators
            .iter_mut()
            .zip(&other.accumulators)
            .try_for_each(|(ours, theirs)| ours.merge(theirs, from, &to))
    }

    /// A row for each of some groups, in batches.
    pub(crate) fn results(
        &self,
        mut groups: Range<usize>,
        interner: &mut Interner,
        context: &Context,
    ) -> Result<Vec<Batch>> {
        let mut batches = Vec::new();
        let has_text =
            self.bytes() > MOST_TEXT && self.accumulators.iter().any(Accumulator::has_text);
        while !groups.is_empty() {
            context.check()?;
            let mut some = groups.start..groups.end.min(groups.start + context.batch_rows());
            let mut text = 0;
            let fills = |&group: &usize| {
                text += self.accumulators.iter().map(|it| it.text_bytes(group)).sum::<usize>();
                text > MOST_TEXT
            };
            some.end = has_text
                .then(|| some.clone().find(fills))
                .flatten()
                .map_or(some.end, |last| last + 1);
            groups.start = some.end;
            let mut batch = Batch::default();
            batch.append(self.keys.keys(), some.clone());
            for accumulator in &self.accumulators {
                let ids = interner.ids(
                    accumulator.results(some.clone()),
                    batch.len,
                    &mut batch.computed,
                    context,
                )?;
                batch.columns.push(ids);
            }
            batches.push(batch);
        }
        Ok(batches)
    }
}

/// One thread's way of adding rows to groups.
pub(crate) struct Aggregator {
    pub(crate) aggregation: Arc<Aggregation>,
    pub(crate) groups: Groups,
    arguments: Vec<Option<Evaluator>>,
    /// The group of each row of the batch. Without keys it is empty.
    numbers: Vec<u32>,
    /// The argument of `COUNT(*)`.
    always: Vector,
    interner: Interner,
}

impl Aggregator {
    pub(crate) fn new(aggregation: &Arc<Aggregation>) -> Self {
        Self {
            groups: Groups::new(aggregation, Partitioner::WHOLE),
            arguments: aggregation.arguments.clone(),
            numbers: Vec::new(),
            always: Vector::from(Data::Integers(vec![1])).into_constant(),
            interner: Interner::new(aggregation.grouping.identity),
            aggregation: Arc::clone(aggregation),
        }
    }

    /// Finds the group of each row by hashing.
    pub(crate) fn find_groups(&mut self, batch: &Batch) -> Result<()> {
        let Aggregation { keys, context, .. } = &*self.aggregation;
        let rows = if keys.is_empty() { batch.len.min(1) } else { batch.len };
        self.groups.keys.insert(&batch.view(keys), rows, &mut self.numbers, context)?;
        self.numbers.truncate(if keys.is_empty() { 0 } else { rows });
        self.groups.resize();
        Ok(())
    }

    /// Finds the group of each row, of rows that ascend by the one key.
    pub(crate) fn follow_groups(&mut self, batch: &Batch) {
        self.groups.keys.append_runs(&batch.columns[self.aggregation.keys[0]], &mut self.numbers);
        self.groups.resize();
    }

    /// Gives the aggregate at `place` the rows whose groups have just been found, or some of them.
    pub(crate) fn update(
        &mut self,
        place: usize,
        batch: &Batch,
        chosen: Option<&[u32]>,
    ) -> Result<()> {
        let Self { groups, arguments, numbers, always, aggregation, .. } = self;
        if matches!(aggregation.grouping.aggregates[place].function, AggregateFunction::Custom(_)) {
            return Ok(());
        }
        let accumulator = &mut groups.accumulators[place];
        let len = chosen.map_or(batch.len, <[u32]>::len);
        if len == 0 {
            return Ok(());
        }
        let chosen = chosen.filter(|_| len < batch.len);
        let some = chosen.map(|rows| {
            Vec::from_iter(rows.iter().filter_map(|&row| numbers.get(row as usize).copied()))
        });
        let numbers = some.as_ref().unwrap_or(numbers);
        let Some(argument) = &mut arguments[place] else {
            return accumulator.update(Input {
                len,
                groups: numbers,
                values: always,
                computed: &batch.computed,
            });
        };
        let some = chosen.map(|rows| batch.selected(rows));
        let batch = some.as_ref().unwrap_or(batch);
        let mut first = 0;
        while first < len {
            let (rows, values) = argument.evaluate(batch, first, accumulator.form())?;
            first = rows.end;
            let len = rows.len();
            let groups = numbers.get(rows).unwrap_or_default();
            accumulator.update(Input {
                len,
                groups,
                values: &values,
                computed: &batch.computed,
            })?;
        }
        Ok(())
    }

    /// A row for each group so far, which it then forgets.
    pub(crate) fn flush(&mut self) -> Result<Vec<Batch>> {
        let groups =
            std::mem::replace(&mut self.groups, Groups::new(&self.aggregation, Partitioner::WHOLE));
        groups.results(0..groups.len(), &mut self.interner, &self.aggregation.context)
    }
}
