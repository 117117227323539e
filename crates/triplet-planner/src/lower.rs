//! From the algebra to a plan.

use triplet_statistics::Statistics;

use crate::algebra::Algebra;
use crate::explain::Trace;
use crate::group::Group;
use crate::plan::{Column, Step};
use crate::{Constants, Plan, Planner, Result};

pub(crate) struct Lowering<'a> {
    pub(crate) planner: &'a Planner,
    pub(crate) statistics: &'a Statistics,
    pub(crate) constants: &'a Constants,
    pub(crate) traces: Option<Vec<Trace>>,
}

impl Lowering<'_> {
    pub(crate) fn lower(&mut self, algebra: &Algebra) -> Result<Plan> {
        Ok(match algebra {
            Algebra::Patterns(patterns) if patterns.is_empty() => Plan::unit(),
            Algebra::Patterns(patterns) => {
                let group = Group::new(patterns, self.statistics, self.constants)?;
                let trace = self.traces.as_mut().and_then(|traces| {
                    traces.push(Trace::of(&group));
                    traces.last_mut()
                });
                self.planner.search.plan(&group, trace)?
            }
            Algebra::Project(inner, vars) => self.lower(inner)?.project(vars),
            Algebra::Distinct(inner) => self.lower(inner)?.then(Step::Distinct),
            &Algebra::Slice(ref inner, offset, limit) => {
                let plan = self.lower(inner)?.then(Step::Slice { offset, limit });
                let rows = (plan.rows - offset as f64).clamp(0.0, limit.unwrap_or(u64::MAX) as f64);
                Plan { rows, ..plan }
            }
            Algebra::Count(inner, vars) => {
                let columns = vars.iter().map(|&var| Column { var, certain: true, distinct: 1.0 });
                let plan = self.lower(inner)?.then(Step::Count);
                Plan { columns: columns.collect(), order: Vec::new(), rows: 1.0, ..plan }
            }
        })
    }
}
