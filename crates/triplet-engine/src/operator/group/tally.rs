//! Counting the rows of each key of a scan by seeking from key to key, without reading them.

use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::expression::{Aggregate, AggregateFunction, Expr};
use triplet_planner::plan::{Grouping, Step};

use crate::context::Context;
use crate::expression::Interner;
use crate::value::Value;
use crate::{Batch, Result};

/// Groups that are smaller than this on average are quicker read than sought.
const SMALLEST_GROUP: u64 = 48;
/// More groups than this are left to the operator that can spill them.
const MOST_GROUPS: usize = 1 << 15;

/// The key and the aggregates of each group, if `input` is a scan that lends itself to this.
pub(super) fn tally(input: &Plan, grouping: &Grouping, context: &Context) -> Result<Option<Batch>> {
    let (Step::Scan(pattern, bucket), &[key]) = (&input.step, &grouping.keys[..]) else {
        return Ok(None);
    };
    let counts_rows = |it: &Aggregate| {
        let is_bound = |expr: &Expr| matches!(expr, Expr::Var(var) if input.binds(*var));
        it.function == AggregateFunction::Count
            && it.distinct.is_none()
            && it.argument.as_ref().is_none_or(is_bound)
    };
    let scan = pattern.scan(*bucket);
    let is_sorted = scan.key().and_then(|role| pattern.var(role)) == Some(key) && input.binds(key);
    if !is_sorted || pattern.is_narrowed() || !grouping.aggregates.iter().all(counts_rows) {
        return Ok(None);
    }
    let mut cursor = context.snapshot.scan(scan)?;
    let most = ((cursor.remaining() / SMALLEST_GROUP) as usize)
        .min(MOST_GROUPS)
        .min(context.memory.budget() / 1024);
    let is_promising = input.column(key).is_some_and(|column| column.distinct <= most as f64);
    if !cursor.is_exact() || !is_promising {
        return Ok(None);
    }
    let (mut keys, mut counts, mut interner) = (Vec::<Id>::new(), Vec::new(), Interner::default());
    while cursor.remaining() > 0 {
        let before = cursor.remaining();
        let Some(id) = cursor.key_ahead(0)?.filter(|_| keys.len() < 2 * most) else {
            return Ok(None);
        };
        context.check()?;
        cursor.seek(id.next())?;
        keys.push(id);
        counts.push(interner.id(
            context,
            Value::integer(before - cursor.remaining()),
            grouping.canonical,
        )?);
    }
    context.count_read(keys.len() as u64);
    let len = keys.len();
    Ok(Some(Batch {
        columns: [keys]
            .into_iter()
            .chain(grouping.aggregates.iter().map(|_| counts.clone()))
            .collect(),
        len,
    }))
}
