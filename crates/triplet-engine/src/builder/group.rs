//! Building the operators that group.

use std::sync::Arc;

use triplet_index::Scan;
use triplet_planner::Plan;
use triplet_planner::physical::{Grouping, Partitioning};

use super::{Builder, Sideways, by_whole_keys};
use crate::Result;
use crate::aggregate::Aggregation;
use crate::operator::count_scan::count_scan;
use crate::operator::hash_aggregate::hash_aggregate;
use crate::operator::project::project;
use crate::operator::sort_aggregate::sort_aggregate;
use crate::operator::sorted_aggregate::sorted_aggregate;
use crate::pipeline::Pipeline;

impl Builder {
    fn aggregation(
        &self,
        plan: &Plan,
        grouping: &Grouping,
        sideways: &Sideways,
    ) -> Result<Arc<Aggregation>> {
        let input = &plan.inputs[0];
        let arguments = grouping.aggregates.iter().enumerate().map(|(place, aggregate)| {
            aggregate
                .argument
                .as_ref()
                .map(|expr| self.evaluator(plan, place, expr, input.vars(), sideways))
                .transpose()
        });
        Ok(Arc::new(Aggregation::new(
            input,
            grouping,
            arguments.collect::<Result<_>>()?,
            &self.context,
        )))
    }

    fn ungrouped(&self, plan: &Plan, grouping: &Grouping, sideways: &Sideways) -> Result<Pipeline> {
        self.input(plan, &sideways.on(|var| grouping.keys.contains(&var)))
    }

    pub(super) fn count_scan(
        &self,
        plan: &Plan,
        scan: Scan,
        grouping: &Grouping,
    ) -> Result<Pipeline> {
        let vars = grouping.keys.iter().copied().chain(grouping.aggregates.iter().map(|it| it.var));
        Ok(project(count_scan(scan, grouping, &self.context)?, vars, plan.vars()))
    }

    pub(super) fn sorted_aggregate(
        &self,
        plan: &Plan,
        grouping: &Grouping,
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let input = self.ungrouped(plan, grouping, sideways)?;
        let aggregation = self.aggregation(plan, grouping, sideways)?;
        let groups =
            by_whole_keys(plan, input, |input| sorted_aggregate(input, Arc::clone(&aggregation)))?;
        Ok(project(groups, aggregation.output(), plan.vars()))
    }

    pub(super) fn hash_aggregate(
        &self,
        plan: &Plan,
        grouping: &Grouping,
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let aggregation = self.aggregation(plan, grouping, sideways)?;
        let keeps_order = plan.partitioning == Partitioning::Single;
        let input = || {
            self.ungrouped(plan, grouping, sideways)
                .and_then(|it| if keeps_order { it.in_order() } else { Ok(it) })
        };
        let groups = match self
            .in_memory(plan, || hash_aggregate(&input()?, plan.inputs[0].rows, &aggregation))?
        {
            Some(groups) => groups,
            None => sort_aggregate(&input()?, keeps_order, &aggregation)?,
        };
        Ok(project(groups, aggregation.output(), plan.vars()))
    }
}
