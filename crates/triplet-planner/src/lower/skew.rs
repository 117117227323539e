//! Skew in the joins that no search measures. An `OPTIONAL`, and a join with a union or a subquery, is
//! estimated as if each key were as common as any other. If both sides have the same hubs, it gives
//! orders of magnitude more. The join sizes of the predicates that its key comes from tell that.

use triplet_dictionary::Id;
use triplet_index::Role;

use super::{CHEAP, Lowering};
use crate::clause::JoinKind;
use crate::physical::{Method, Step};
use crate::{Plan, Result, Var};

/// The most predicates that are traced for one side.
const MOST_SOURCES: usize = 16;

#[derive(Clone, Copy)]
struct Agreement {
    /// The share of the pairs of rows that have the same term.
    share: f64,
    /// How many triples the second side gets it from.
    triples: f64,
}

/// Adds the predicates and roles from which a variable gets its terms. Says whether those are all.
fn trace(plan: &Plan, var: Var, sources: &mut Vec<(Id, Role)>) -> bool {
    let mut holders = plan.inputs.iter().filter(|input| input.place(var).is_some());
    crate::deeper(|| match &plan.step {
        Step::Scan(pattern, _) => match (pattern.atom(Role::Predicate), pattern.role_of(var)) {
            (Some(predicate), Some(role @ (Role::Subject | Role::Object))) => {
                sources.push((predicate, role));
                sources.len() <= MOST_SOURCES
            }
            _ => false,
        },
        Step::Union => holders.all(|input| trace(input, var, sources)),
        Step::Filter(_) | Step::Extend(_) | Step::Project | Step::Join(_) | Step::Exchange => {
            let known = sources.len();
            holders.any(|input| {
                sources.truncate(known);
                trace(input, var, sources)
            })
        }
        _ => false,
    })
}

impl Lowering<'_> {
    /// `plan`, priced for the rows that skew may well add to its joins.
    pub(super) fn with_skew(&self, mut plan: Plan) -> Result<Plan> {
        let mut most = 0.0;
        if plan.cost.total() > CHEAP / 4.0 {
            self.excess(&plan, &mut most)?;
        }
        plan.most_rows = most;
        plan.cost = plan.cost.with_pairs(most);
        Ok(plan)
    }

    /// How many times its estimate a plan may give. Raises `most` to the rows of a join that may give
    /// far more.
    fn excess(&self, plan: &Plan, most: &mut f64) -> Result<f64> {
        let (Step::Join(join), [left, right], 0.0) = (&plan.step, &plan.inputs[..], plan.most_rows)
        else {
            return Ok(1.0);
        };
        let is_alone = matches!(join.method, Method::Merge | Method::Hash);
        let mut excess = crate::deeper(|| self.excess(left, most))?;
        if is_alone && join.kind.gives_pairs() {
            excess *= crate::deeper(|| self.excess(right, most))?;
        }
        let is_measured = join.kind == JoinKind::Inner && is_basic(left) && is_basic(right);
        if join.kind.gives_pairs() && !is_measured {
            let shares = join.keys.iter().map(|&key| self.agreement([left, right], key));
            let shares = Vec::from_iter(shares.collect::<Result<Vec<_>>>()?.into_iter().flatten());
            if let [Agreement { share, triples }] = shares[..] {
                // An input that starts from the left rows has the rows of its join for an estimate.
                let rows = if is_alone { right.rows } else { triples };
                let is_whole = |it: &Plan| !matches!(&it.step, Step::Scan(it, _) if !it.is_whole());
                if is_alone || right.operators().all(|it| is_whole(it.0)) {
                    excess *= (share * left.rows * rows / plan.rows.max(1.0)).max(1.0);
                }
            }
        }
        if excess > 4.0 {
            *most = most.max(excess * plan.rows);
        }
        Ok(excess)
    }

    /// How many rows have the term that a random row has for a variable.
    pub(super) fn repeats(&self, plan: &Plan, var: Var) -> Result<f64> {
        let even = plan.rows / plan.column_or_unbound(var).distinct;
        Ok(self.agreement([plan, plan], var)?.map_or(even, |it| even.max(it.share * plan.rows)))
    }

    /// How their rows agree on a variable, if that is known.
    fn agreement(&self, plans: [&Plan; 2], var: Var) -> Result<Option<Agreement>> {
        let [mut ours, mut theirs] = [Vec::new(), Vec::new()];
        if !trace(plans[0], var, &mut ours) || !trace(plans[1], var, &mut theirs) {
            return Ok(None);
        }
        let triples = |id| self.statistics.pattern_size([None, Some(id), None]);
        let mut agreeing = 0.0;
        let mut all = 0.0;
        for (&a, &b) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
            agreeing += self.statistics.join_size(a, b)?;
            all += triples(a.0)? as f64 * triples(b.0)? as f64;
        }
        let triples = theirs.iter().map(|it| Ok(triples(it.0)? as f64)).sum::<Result<f64>>()?;
        Ok((all > 0.0).then(|| Agreement { share: agreeing / all, triples }))
    }
}

/// Whether it only joins patterns.
fn is_basic(plan: &Plan) -> bool {
    plan.operators().all(|(it, _)| match &it.step {
        Step::Join(join) => join.kind == JoinKind::Inner,
        step => matches!(step, Step::Scan(..) | Step::Filter(_) | Step::Table(_) | Step::Walk(_)),
    })
}
