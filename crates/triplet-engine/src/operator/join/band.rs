//! The band join: of the right rows that have a left row's key, those whose values lie within its
//! bounds. A search finds them for the first band, and they are then checked against the others.

use std::ops::RangeInclusive;
use std::sync::Arc;

use triplet_value::{BandEnd, BandKey};

use super::Layout;
use super::band_table::{BandTable, Dimension, ZONE};
use super::matcher::{Matcher, Run};
use super::operator::join;
use crate::expression::{Evaluator, Form};
use crate::pipeline::Pipeline;
use crate::vector::Vector;
use crate::{Batch, Result};

/// An [`End`](triplet_planner::End) of a band, readied for left rows.
#[derive(Clone)]
pub(crate) struct Bound {
    /// The place of its band.
    pub(crate) band: usize,
    pub(crate) of: Evaluator,
    pub(crate) is_upper: bool,
    pub(crate) is_strict: bool,
    pub(crate) offset: Option<(Evaluator, bool)>,
}

/// The bounds `suffice` if the condition says nothing else.
pub(crate) fn band_join(
    left: Pipeline,
    table: Arc<BandTable>,
    bounds: Vec<Bound>,
    suffice: bool,
    layout: &Arc<Layout>,
) -> Pipeline {
    let shared = Arc::clone(layout);
    join(left, layout, move || {
        Ok(Searcher {
            table: Arc::clone(&table),
            bounds: bounds.clone(),
            suffice,
            is_exact: false,
            allowed: Vec::new(),
            keyed: Vec::new(),
            layout: Arc::clone(&shared),
        })
    })
}

struct Searcher {
    table: Arc<BandTable>,
    bounds: Vec<Bound>,
    suffice: bool,
    /// Whether the keys round nothing for any of these left rows.
    is_exact: bool,
    /// For each left row in turn, the keys that each band allows.
    allowed: Vec<RangeInclusive<BandKey>>,
    /// The right rows with the key of each left row that is still to come, the next last.
    keyed: Vec<Run>,
    layout: Arc<Layout>,
}

/// Calls `visit` with each row, the vector that has its value, and its place there.
fn each_value(
    evaluator: &mut Evaluator,
    batch: &Batch,
    mut visit: impl FnMut(usize, &Vector, usize) -> Result<()>,
) -> Result<()> {
    let mut first = 0;
    while first < batch.len {
        let (rows, values) = evaluator.evaluate(batch, first, Form::Parsed)?;
        first = rows.end;
        rows.enumerate().try_for_each(|(place, row)| visit(row, &values, place))?;
    }
    Ok(())
}

impl Searcher {
    fn begin(&mut self, left: &Batch) -> Result<()> {
        let Self { table, bounds, allowed, keyed, layout, is_exact, .. } = self;
        *is_exact = true;
        keyed.clear();
        table.table.probe(&left.view(&layout.keys[0]), left.len, keyed);
        keyed.reverse();
        let width = table.dimensions.len();
        allowed.clear();
        allowed.resize(left.len * width, 0..=BandKey::MAX);
        for Bound { band, of, is_upper, is_strict, offset } in bounds {
            let mut offsets = Vec::new();
            if let Some((by, negated)) = offset {
                each_value(by, left, |_, values, place| {
                    offsets.push(values.parsed(place).map(|it| (it.detached(), *negated)));
                    Ok(())
                })?;
            }
            each_value(of, left, |row, values, place| {
                let offset = match offsets.get(row) {
                    // An offset that has text, as a wide number does, narrows nothing.
                    Some(Some((None, _))) => {
                        *is_exact = false;
                        return Ok(());
                    }
                    Some(&Some((Some(by), negated))) => Some(Some((by, negated))),
                    Some(None) => None,
                    None => Some(None),
                };
                let end = |(value, offset)| BandEnd { value, is_upper: *is_upper, offset };
                let types = table.dimensions[*band].types;
                let value = values.parsed(place);
                let keys = value.zip(offset).and_then(|it| end(it).keys(types.has_floats));
                let keys = keys.zip(value).map(|(keys, value)| {
                    let tells = matches!(offset, Some(None)) && types.are_exact_beside(value);
                    *is_exact &= tells;
                    let [start, end] = [*keys.start(), *keys.end()];
                    match (tells && *is_strict, *is_upper) {
                        (false, _) => keys,
                        (true, true) => start..=end - 1,
                        (true, false) => start + 1..=end,
                    }
                });
                let ours = &mut allowed[row * width + *band];
                *ours = keys.map_or(RangeInclusive::new(1, 0), |keys| {
                    *ours.start().max(keys.start())..=*ours.end().min(keys.end())
                });
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Appends the runs within the bands, of some rows with the right key. Gives how many it checked.
    fn narrow(&self, Run { left, start, end }: Run, runs: &mut Vec<Run>) -> usize {
        let dimensions = &self.table.dimensions[..];
        let allowed = &self.allowed[left as usize * dimensions.len()..][..dimensions.len()];
        let keys = &dimensions[0].keys[start as usize..end as usize];
        let mut row = start as usize + keys.partition_point(|key| key < allowed[0].start());
        let end = start as usize + keys.partition_point(|key| key <= allowed[0].end());
        if dimensions.len() == 1 {
            runs.extend((row < end).then_some(Run { left, start: row as u32, end: end as u32 }));
            return 1;
        }
        let checked = end.saturating_sub(row);
        let others = || dimensions.iter().zip(allowed).skip(1);
        while row < end {
            let zone = row / ZONE;
            let rows = row..end.min((zone + 1) * ZONE);
            row = rows.end;
            let misses = |(it, keys): (&Dimension, &RangeInclusive<_>)| {
                it.zones[zone].start() > keys.end() || it.zones[zone].end() < keys.start()
            };
            if others().any(misses) {
                continue;
            }
            for row in rows.filter(|&row| others().all(|(it, keys)| keys.contains(&it.keys[row]))) {
                match runs.last_mut().filter(|run| run.left == left && run.end as usize == row) {
                    Some(run) => run.end += 1,
                    None => runs.push(Run { left, start: row as u32, end: row as u32 + 1 }),
                }
            }
        }
        checked
    }
}

impl Matcher for Searcher {
    fn advance(&mut self, left: &Batch, from: usize, runs: &mut Vec<Run>) -> Result<usize> {
        if from == 0 {
            self.begin(left)?;
        }
        let mut effort = 16 * self.layout.context.batch_rows();
        while let Some(run) = self.keyed.pop() {
            effort = effort.saturating_sub(self.narrow(run, runs));
            if effort == 0 {
                return Ok(run.left as usize + 1);
            }
        }
        Ok(left.len)
    }

    fn meets_condition(&self) -> bool {
        self.suffice && self.is_exact
    }

    fn right(&self) -> &Batch {
        &self.table.rows
    }
}
