//! Grouping rows that already ascend by the key. It needs no table, and holds few groups at a time.

use std::sync::Arc;

use triplet_planner::Plan;
use triplet_planner::plan::{Grouping, Step};

use super::groups::{Groups, Layout};
use crate::context::Context;
use crate::operator::{Boxed, Operator};
use crate::source::Source;
use crate::{Batch, Result};

/// Whether the input ascends by the one key, and is split into parts only between keys, as a scan
/// is. A `DISTINCT` aggregate may have to spill a single group, which this way cannot.
pub(super) fn applies(mut input: &Plan, grouping: &Grouping) -> bool {
    let &[key] = &grouping.keys[..] else { return false };
    if grouping.aggregates.iter().any(|it| it.distinct.is_some()) {
        return false;
    }
    while input.order.first() == Some(&key) && input.binds(key) {
        match &input.step {
            Step::Scan(pattern, bucket) => {
                return pattern.scan(*bucket).key().and_then(|role| pattern.var(role)) == Some(key);
            }
            Step::Filter(_) | Step::Extend(_) | Step::Project | Step::Join(_) => {
                input = &input.inputs[0];
            }
            _ => break,
        }
    }
    false
}

pub(super) fn group(input: Source, layout: &Arc<Layout>, context: &Arc<Context>) -> Result<Source> {
    let (layout, context) = (Arc::clone(layout), Arc::clone(context));
    input.map(move |input| {
        Ok(Box::new(Runs {
            input: Some(input),
            batch: Batch::default(),
            done: Batch::default(),
            given: 0,
            layout: Arc::clone(&layout),
            context: Arc::clone(&context),
        }))
    })
}

struct Runs {
    /// `None` once it has given its last row.
    input: Option<Boxed>,
    /// Rows that have been read, and are in no group yet.
    batch: Batch,
    /// Finished groups, and how many of them have been given.
    done: Batch,
    given: usize,
    layout: Arc<Layout>,
    context: Arc<Context>,
}

impl Runs {
    /// Whole groups: enough to pay for setting their aggregates up, or all that are left.
    fn gather(&mut self) -> Result<Batch> {
        let mut groups = Groups::new(&self.layout, &self.context)?;
        let (most, room) = (4 * self.context.batch_rows(), self.context.memory.budget() / 64);
        while let Some(input) = &mut self.input {
            let keys = self.batch.columns.get(self.layout.keys[0]).filter(|_| self.batch.len > 0);
            if let Some(keys) = keys {
                let is_full = groups.len() >= most || groups.len() > 0 && groups.bytes() > room;
                let open = groups.last_key().filter(|_| is_full);
                let end = open.map_or(keys.len(), |open| keys.partition_point(|&key| key == open));
                if end < keys.len() {
                    let mut rest = Batch::default();
                    rest.append(&self.batch, end..self.batch.len);
                    self.batch.truncate(end);
                    groups.add(&std::mem::replace(&mut self.batch, rest))?;
                    break;
                }
                groups.add(&self.batch)?;
                groups.require()?;
            }
            if !input.next(&mut self.batch)? {
                self.input = None;
            }
        }
        Ok(groups.finish()?.0)
    }
}

impl Operator for Runs {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        if self.given == self.done.len && self.input.is_some() {
            (self.done, self.given) = (self.gather()?, 0);
        }
        let end = self.done.len.min(self.given + self.context.batch_rows());
        out.reset(self.done.columns.len());
        out.append(&self.done, std::mem::replace(&mut self.given, end)..end);
        Ok(out.len > 0)
    }
}
