//! Left-deep plans of index-lookup joins, which is how ARQ runs an order of patterns.

use triplet_index::Bucket;

use crate::estimate::Estimate;
use crate::explain::Trace;
use crate::group::Group;
use crate::parts::Parts;
use crate::plan::{Join, Method};
use crate::{Plan, Result, access};

/// The plan that takes the patterns in this order.
pub(super) fn plan(
    group: &Group<'_>,
    order: &[usize],
    estimate: &mut dyn Estimate,
    trace: Option<&mut Trace>,
) -> Result<Plan> {
    let (mut plan, mut parts) = (None, Parts::default());
    for &part in order {
        parts = parts.with(part);
        plan = Some(extend(group, plan, part, estimate.rows(parts)?)?);
    }
    if let Some(trace) = trace {
        let names: Vec<_> = order.iter().map(|part| (part + 1).to_string()).collect();
        trace.notes.push(format!("order:{}", names.join(",")));
    }
    Ok(plan.unwrap_or_else(Plan::unit))
}

/// Looks a pattern up for each row of `left`, expecting so many `rows`. If they share no variable
/// it is a cross product, and with no `left` a scan.
pub(super) fn extend(
    group: &Group<'_>,
    left: Option<Plan>,
    part: usize,
    rows: f64,
) -> Result<Plan> {
    let Some(left) = left else { return Ok(cheapest_scan(group, part)?.with_rows(rows)) };
    let (pattern, size) = (&group.patterns[part], &group.sizes[part]);
    let is_given = |var| left.place(var).is_some();
    let (method, right) = match access::lookup(pattern, size, is_given, None, group.statistics)? {
        Some(access) => (Method::Lookup, group.scan(part, access.bucket)?),
        None => (Method::Hash, cheapest_scan(group, part)?),
    };
    let keys = left.shared(&right);
    let mut plan = left.join_by(right, Join::inner(method, keys));
    if method == Method::Lookup {
        (plan.inputs[1].rows, plan.inputs[1].order) = (rows, Vec::new());
    }
    Ok(plan.with_rows(rows))
}

fn cheapest_scan(group: &Group<'_>, part: usize) -> Result<Plan> {
    let buckets = group.patterns[part].buckets(group.statistics.snapshot());
    let scans = buckets.map(|bucket| group.scan(part, bucket)).collect::<Result<Vec<_>>>()?;
    let cheapest = scans.into_iter().min_by(|a, b| a.cost.total().total_cmp(&b.cost.total()));
    cheapest.map_or_else(|| group.scan(part, Bucket::Sop), Ok)
}
