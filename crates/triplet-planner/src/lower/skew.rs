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
        Step::Filter(_) | Step::Extend(_) | Step::Project | Step::Join(_) => {
            holders.next().is_some_and(|input| trace(input, var, sources))
        }
        _ => false,
    })
}

impl Lowering<'_> {
    /// `plan`, priced for the rows that skew may well add to its joins.
    pub(super) fn with_skew(&self, mut plan: Plan) -> Result<Plan> {
        let mut open = vec![&plan];
        let mut most = 0.0_f64;
        while let Some(part) = open.pop().filter(|_| plan.cost.total() > CHEAP) {
            let (Step::Join(join), [left, right], 0.0) =
                (&part.step, &part.inputs[..], part.most_rows)
            else {
                continue;
            };
            open.extend([left, right]);
            let is_measured = join.kind == JoinKind::Inner && is_basic(left) && is_basic(right);
            if is_measured || !join.kind.gives_pairs() || matches!(join.method, Method::Bind(_)) {
                continue;
            }
            let shares = join.keys.iter().map(|&key| self.agreement([left, right], key));
            if let [share] =
                Vec::from_iter(shares.collect::<Result<Vec<_>>>()?.into_iter().flatten())[..]
            {
                let pairs = share * left.rows * self.rows_alone(right, join.method)?;
                most = most.max(if pairs > 4.0 * part.rows { pairs } else { 0.0 });
            }
        }
        plan.most_rows = most;
        plan.cost = plan.cost.with_pairs(most);
        Ok(plan)
    }

    /// A scan that is looked up has the rows of its join for an estimate.
    fn rows_alone(&self, right: &Plan, method: Method) -> Result<f64> {
        Ok(match (&right.step, method) {
            (Step::Scan(pattern, _), Method::Lookup) => {
                self.statistics.pattern_size(pattern.triple.map(|slot| slot.atom()))? as f64
            }
            _ => right.rows,
        })
    }

    /// How many rows have the term that a random row has for a variable.
    pub(super) fn repeats(&self, plan: &Plan, var: Var) -> Result<f64> {
        let even = plan.rows / plan.column_or_unbound(var).distinct;
        Ok(self.agreement([plan, plan], var)?.map_or(even, |share| even.max(share * plan.rows)))
    }

    /// The share of the pairs of their rows that agree on a variable, if that is known.
    fn agreement(&self, plans: [&Plan; 2], var: Var) -> Result<Option<f64>> {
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
        Ok((all > 0.0).then(|| agreeing / all))
    }
}

/// Whether it only joins patterns.
fn is_basic(plan: &Plan) -> bool {
    plan.operators().all(|(it, _)| match &it.step {
        Step::Join(join) => join.kind == JoinKind::Inner,
        step => matches!(step, Step::Scan(..) | Step::Filter(_) | Step::Table(_) | Step::Walk(_)),
    })
}
