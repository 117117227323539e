//! Which variables tell a node's rows apart.
//!
//! The matches of patterns never repeat. A predicate that has as many subjects as triples is
//! functional in this snapshot, so its subject settles its object, and likewise the other way.

use triplet_index::Role;
use triplet_statistics::Statistics;

use super::{Node, Op};
use crate::clause::JoinKind;
use crate::physical::Step;
use crate::variable::VarSet;
use crate::{Pattern, Result};

impl Pattern {
    /// Whether at most one match has given terms for `vars`.
    fn is_settled_by(&self, vars: &VarSet, statistics: &Statistics) -> Result<bool> {
        if self.vars().all(|(_, var)| vars.contains(&var)) {
            return Ok(true);
        }
        let Some(predicate) = self.atom(Role::Predicate) else { return Ok(false) };
        for role in [Role::Subject, Role::Object] {
            if self.var(role).is_none_or(|var| vars.contains(&var))
                && statistics.is_key(role, predicate)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Node {
    /// Whether no two of its rows agree on all of `vars`.
    pub(crate) fn is_distinct_on(&self, vars: &VarSet, statistics: &Statistics) -> Result<bool> {
        let first =
            |vars: &VarSet| crate::deeper(|| self.inputs[0].is_distinct_on(vars, statistics));
        Ok(match &self.op {
            Op::Pattern(pattern) => pattern.is_settled_by(vars, statistics)?,
            Op::Path(_) | Op::Graphs(_) => self.maybe.is_subset(vars),
            Op::Distinct => self.maybe.is_subset(vars) || first(vars)?,
            Op::Group(keys, ..) => keys.iter().all(|key| vars.contains(key)),
            Op::Planned(plan) => match (&plan.step, plan.step.grouping()) {
                (_, Some(grouping)) => grouping.keys.iter().all(|key| vars.contains(key)),
                (Step::HashDistinct | Step::SortedDistinct, _) => self.maybe.is_subset(vars),
                _ => false,
            },
            Op::Project(_) => first(&(vars & &self.maybe))?,
            Op::Extend(var, _) => !self.inputs[0].maybe.contains(var) && first(vars)?,
            Op::Filter(_) | Op::Slice(_) | Op::Sort(_) => first(vars)?,
            Op::NonInnerJoin(join) if join.kind != JoinKind::Left => first(vars)?,
            // A row that has no match shows nothing of the right input, which must not settle it.
            Op::NonInnerJoin(_) => {
                self.has_firm_inputs()
                    && first(vars)?
                    && self.inputs[1].is_distinct_on(&(vars | &self.inputs[0].maybe), statistics)?
            }
            Op::Join => {
                self.has_firm_inputs() && self.settles_each_input(vars.clone(), statistics)?
            }
            _ => false,
        })
    }

    /// Whether its inputs always bind what they share. If not, different pairs can make the same row.
    fn has_firm_inputs(&self) -> bool {
        self.inputs.iter().enumerate().all(|(place, input)| {
            let others = self.inputs.iter().enumerate().filter(|it| it.0 != place);
            let mut loose = input.maybe.difference(&input.certain);
            loose.all(|var| others.clone().all(|(_, other)| !other.maybe.contains(var)))
        })
    }

    /// Once the row of an input is settled, so are all its variables.
    fn settles_each_input(&self, mut vars: VarSet, statistics: &Statistics) -> Result<bool> {
        let mut open = Vec::from_iter(&self.inputs);
        for round in 0.. {
            let before = open.len();
            for input in std::mem::take(&mut open) {
                // Only leaves are asked again, or the work would grow with each level of nesting.
                match (round == 0 || input.inputs.is_empty())
                    && crate::deeper(|| input.is_distinct_on(&vars, statistics))?
                {
                    true => vars.extend(&input.maybe),
                    false => open.push(input),
                }
            }
            if open.len() == before {
                break;
            }
        }
        Ok(open.is_empty())
    }
}
