//! Left-deep plans of index-lookup joins, which is how ARQ runs an order of patterns.

use triplet_index::Bucket;

use crate::component::Component;
use crate::estimate::Estimate;
use crate::parts::Parts;
use crate::physical::{Join, Method};
use crate::trace::Trace;
use crate::{Plan, Result, access};

/// The plan that takes the patterns in this order.
pub(super) fn plan(
    component: &Component<'_>,
    order: &[usize],
    estimate: &mut dyn Estimate,
    trace: Option<&mut Trace>,
) -> Result<Plan> {
    let mut plan = None;
    let mut parts = Parts::default();
    for &part in order {
        parts = parts.with(part);
        plan = Some(extend(component, plan, part, estimate.rows(parts)?)?);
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
    component: &Component<'_>,
    left: Option<Plan>,
    part: usize,
    rows: f64,
) -> Result<Plan> {
    let Some(left) = left else { return Ok(cheapest_scan(component, part)?.with_rows(rows)) };
    let pattern = &component.patterns[part];
    let size = &component.sizes[part];
    let is_given = |var| left.place(var).is_some();
    let (method, right) = match access::lookup(pattern, size, is_given, None, component.statistics)?
    {
        Some(access) => (Method::Lookup, component.scan(part, access.bucket)?),
        None => (Method::Hash, cheapest_scan(component, part)?),
    };
    let keys = left.shared(&right);
    let mut plan = left.join_by(right, Join::inner(method, keys));
    if method == Method::Lookup {
        plan.inputs[1].rows = rows;
        plan.inputs[1].order = Vec::new();
    }
    Ok(plan.with_rows(rows))
}

fn cheapest_scan(component: &Component<'_>, part: usize) -> Result<Plan> {
    let buckets = component.patterns[part].buckets(component.statistics.snapshot());
    let scans = buckets.map(|bucket| component.scan(part, bucket)).collect::<Result<Vec<_>>>()?;
    let cheapest = scans.into_iter().min_by(|a, b| a.cost.total().total_cmp(&b.cost.total()));
    cheapest.map_or_else(|| component.scan(part, Bucket::Sop), Ok)
}
