//! Some groups, and the state of their aggregates.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::plan::Grouping;
use triplet_planner::{Plan, Var};

use crate::aggregate::{Accumulator, accumulator};
use crate::batch::stretches;
use crate::context::Context;
use crate::key_table::KeyTable;
use crate::memory::Reservation;
use crate::{Batch, Result};

/// A grouping over the columns of its input.
pub(super) struct Layout {
    pub(super) grouping: Grouping,
    pub(super) vars: Vec<Var>,
    /// The places of the keys that the input has. The others are never bound.
    pub(super) keys: Vec<usize>,
    /// For each aggregate, the places by which its rows are told apart, if it is `DISTINCT`.
    pub(super) distinct: Vec<Option<Vec<usize>>>,
    /// Whether there is one key, and the rows of each group come together.
    pub(super) is_in_runs: bool,
}

impl Layout {
    pub(super) fn new(input: &Plan, grouping: &Grouping) -> Self {
        let places =
            |vars: &Vec<Var>| vars.iter().filter_map(|&var| input.place(var)).collect::<Vec<_>>();
        let distinct =
            grouping.aggregates.iter().map(|it| it.distinct.as_ref().map(places)).collect();
        Self {
            grouping: grouping.clone(),
            vars: input.vars().collect(),
            keys: places(&grouping.keys),
            distinct,
            is_in_runs: super::runs::applies(input, grouping),
        }
    }

    /// The variables of the rows that [`Groups::finish`] gives.
    pub(super) fn output(&self) -> impl Iterator<Item = Var> {
        self.keys
            .iter()
            .map(|&place| self.vars[place])
            .chain(self.grouping.aggregates.iter().map(|it| it.var))
    }
}

pub(super) struct Groups {
    layout: Arc<Layout>,
    keys: KeyTable,
    accumulators: Vec<Box<dyn Accumulator>>,
    /// For each `DISTINCT` aggregate, its rows, after their group's number if there are keys. They
    /// reach the accumulator at the end, when those of all threads are together.
    distinct: Vec<Option<KeyTable>>,
    /// The group of each row of the last batch. Without keys it is empty.
    numbers: Vec<u32>,
    memory: Reservation,
    context: Arc<Context>,
}

impl Groups {
    pub(super) fn new(layout: &Arc<Layout>, context: &Arc<Context>) -> Result<Self> {
        let accumulators =
            layout.grouping.aggregates.iter().map(|it| accumulator(it, &layout.vars, context));
        let table = |places: &Vec<usize>| {
            KeyTable::new(places.len() + usize::from(!layout.keys.is_empty()), context)
        };
        let mut keys = KeyTable::new(layout.keys.len(), context);
        if layout.grouping.keys.is_empty() {
            keys.insert(&[], 1, &mut Vec::new());
        }
        Ok(Self {
            keys,
            accumulators: accumulators.collect::<Result<_>>()?,
            distinct: layout.distinct.iter().map(|places| places.as_ref().map(table)).collect(),
            numbers: Vec::new(),
            memory: context.memory.reserve("one group's aggregate"),
            layout: Arc::clone(layout),
            context: Arc::clone(context),
        })
    }

    fn number(&mut self, batch: &Batch) -> Result<()> {
        if self.layout.keys.is_empty() {
            self.keys.insert(&[], batch.len.min(1), &mut self.numbers);
            self.numbers.clear();
        } else if self.layout.is_in_runs {
            self.keys.append_runs(&batch.columns[self.layout.keys[0]], &mut self.numbers);
        } else {
            self.keys.make_room(batch.len, &self.context)?;
            self.keys.insert(&batch.view(&self.layout.keys), batch.len, &mut self.numbers);
        }
        Ok(())
    }

    pub(super) fn add(&mut self, batch: &Batch) -> Result<()> {
        self.add_to(batch, |distinct, _| !distinct)?;
        if self.distinct.iter().any(Option::is_some) {
            let groups: Vec<Id> = self.numbers.iter().map(|&number| Id(number.into())).collect();
            let places = self.layout.distinct.iter().flatten();
            for (table, places) in self.distinct.iter_mut().flatten().zip(places) {
                let mut columns = batch.view(places);
                columns.splice(0..0, (!groups.is_empty()).then_some(&groups[..]));
                table.make_room(batch.len, &self.context)?;
                table.insert(&columns, batch.len, &mut self.numbers);
            }
        }
        Ok(())
    }

    /// Gives rows straight to the aggregates that are `chosen` by whether they are `DISTINCT` and
    /// by their place.
    pub(super) fn add_to(
        &mut self,
        batch: &Batch,
        chosen: impl Fn(bool, usize) -> bool,
    ) -> Result<()> {
        self.number(batch)?;
        for (place, accumulator) in self.accumulators.iter_mut().enumerate() {
            if chosen(self.distinct[place].is_some(), place) {
                accumulator.update(batch, &self.numbers, self.keys.len())?;
            }
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    /// The first key of the newest group.
    pub(super) fn last_key(&self) -> Option<Id> {
        self.keys.keys().columns.first()?.last().copied()
    }

    pub(super) fn bytes(&self) -> usize {
        let tables = self.distinct.iter().flatten().chain([&self.keys]).map(KeyTable::bytes);
        tables.chain(self.accumulators.iter().map(|it| it.bytes())).fold(0, usize::saturating_add)
    }

    pub(super) fn fits(&mut self) -> bool {
        self.memory.fits(self.bytes())
    }

    pub(super) fn require(&mut self) -> Result<()> {
        self.memory.require(self.bytes())
    }

    pub(super) fn merge(&mut self, other: Self) -> Result<()> {
        let (theirs, mut mapping) = (other.keys.keys(), Vec::new());
        for rows in stretches(theirs.len) {
            self.context.check()?;
            self.keys.make_room(rows.len(), &self.context)?;
            self.keys.insert(&theirs.slices(rows.clone()), rows.len(), &mut self.numbers);
            mapping.extend_from_slice(&self.numbers);
        }
        for (ours, theirs) in self.accumulators.iter_mut().zip(other.accumulators) {
            ours.merge(theirs, &mapping, self.keys.len())?;
        }
        for (ours, theirs) in
            self.distinct.iter_mut().flatten().zip(other.distinct.iter().flatten())
        {
            for rows in stretches(theirs.len()) {
                self.context.check()?;
                let (mut columns, groups): (_, Vec<Id>);
                columns = theirs.keys().slices(rows.clone());
                if !self.layout.keys.is_empty() {
                    groups = columns[0]
                        .iter()
                        .map(|group| Id(mapping[group.0 as usize].into()))
                        .collect();
                    columns[0] = &groups;
                }
                ours.make_room(rows.len(), &self.context)?;
                ours.insert(&columns, rows.len(), &mut self.numbers);
            }
        }
        Ok(())
    }

    /// A row for each group, and the memory that they hold.
    pub(super) fn finish(mut self) -> Result<(Batch, Reservation)> {
        let (layout, count) = (&self.layout, self.keys.len());
        let mut out = self.keys.into_keys();
        for (index, mut accumulator) in self.accumulators.into_iter().enumerate() {
            if let (Some(table), Some(places)) =
                (self.distinct[index].take(), &layout.distinct[index])
            {
                let mut batch = Batch::new(layout.vars.len());
                for rows in stretches(table.len()) {
                    self.context.check()?;
                    let columns = table.keys().slices(rows.clone());
                    let (groups, values) = columns.split_at(columns.len() - places.len());
                    self.numbers.clear();
                    self.numbers
                        .extend(groups.iter().copied().flatten().map(|group| group.0 as u32));
                    places
                        .iter()
                        .zip(values)
                        .for_each(|(&place, ids)| (*ids).clone_into(&mut batch.columns[place]));
                    batch.len = rows.len();
                    accumulator.update(&batch, &self.numbers, count)?;
                }
            }
            out.columns.push(accumulator.finish(count, layout.grouping.canonical)?);
        }
        self.memory.fits(out.bytes());
        Ok((out, self.memory))
    }
}
