//! Keys by which terms of equal value meet in a hash join. A filter then has the last word.

use std::sync::Arc;

use triplet_dictionary::{Id, Kind};
use triplet_planner::Plan;
use triplet_planner::plan::ValueKeys;
use triplet_value::{Side, join_keys};

use super::project::arrange;
use super::{Boxed, Operator};
use crate::batch::gather;
use crate::context::Context;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::value::{Reader, Value, settle};
use crate::{Batch, Result};

/// Sets hashes apart from the ids of the terms that are their own key.
const HASHED: u64 = 1 << 63;

struct Keyed {
    input: Boxed,
    place: usize,
    side: Side,
    batch: Batch,
    reader: Reader,
    context: Arc<Context>,
}

pub(crate) fn prepare(
    plan: &Plan,
    keys: ValueKeys,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let (input, source) = (&plan.inputs[0], prepare_input(plan, demand, context)?);
    let (place, context) = (input.place(keys.of).unwrap_or_default(), Arc::clone(context));
    let source = source.map(move |input| {
        Ok(Box::new(Keyed {
            input,
            place,
            side: keys.side,
            batch: Batch::default(),
            reader: Reader::default(),
            context: Arc::clone(&context),
        }))
    })?;
    arrange(source, input.vars().chain([keys.var]), plan)
}

impl Operator for Keyed {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let dictionary = self.context.snapshot.dictionary();
        let (mut rows, mut keys) = (Vec::new(), Vec::new());
        while rows.is_empty() && self.input.next(&mut self.batch)? {
            for (&id, row) in self.batch.columns[self.place].iter().zip(0..) {
                if !matches!(
                    dictionary.kind(id),
                    Some(Kind::Blank | Kind::Iri | Kind::String | Kind::Tagged)
                ) {
                    let Some(value) = settle(self.reader.parsed(&self.context, Value::Id(id)))?
                    else {
                        continue;
                    };
                    keys.extend(
                        join_keys(value, self.side).into_iter().map(|key| Id(HASHED | key.0)),
                    );
                }
                if keys.len() == rows.len() {
                    keys.push(id);
                }
                rows.resize(keys.len(), row);
            }
        }
        out.reset(self.batch.columns.len());
        self.batch
            .columns
            .iter()
            .zip(&mut out.columns)
            .for_each(|(from, to)| gather(from, &rows, to));
        out.columns.push(keys);
        out.len = rows.len();
        Ok(out.len > 0)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}
