//! Counting one pattern's matches, or listing its keys, by seeking from key to key: a skip scan.
//! Every row between two keys must match, so nothing may be tested row by row, not even its graph.

use triplet_index::Role;

use super::Lowering;
use crate::cardinality::PatternSize;
use crate::expression::{Aggregate, AggregateFunction};
use crate::logical::{Node, Op};
use crate::physical::{Cost, Grouping, Identity, Step};
use crate::switches::Rewrite;
use crate::variable::VarSet;
use crate::{Graphs, Pattern, Plan, Result, Slot};

/// Groups that are smaller than this on average are quicker read than sought.
const SMALLEST_SOUGHT: f64 = 48.0;

impl Lowering<'_> {
    /// The same pattern in any graph, if that is the same to a reader of these variables. It
    /// `counts` if it matters how often a row comes.
    pub(super) fn in_any_graph(
        &self,
        node: &Node,
        read: &VarSet,
        counts: bool,
    ) -> Result<Option<Node>> {
        let statistics = self.statistics;
        let Op::Pattern(pattern) = &node.op else { return Ok(None) };
        let is_read = |var| read.contains(&var) || pattern.triple.contains(&Slot::Var(var));
        if !statistics.snapshot().has_named_graphs()
            || !self.switches.allows(Rewrite::CountScan)
            || pattern.graphs.var().is_some_and(is_read)
            || !pattern.graphs.hold_all(statistics)?
        {
            return Ok(None);
        }
        if counts && matches!(pattern.graphs, Graphs::Merged(_)) && !statistics.has_one_graph()? {
            let predicate = pattern.atom(Role::Predicate);
            let quads = statistics.pattern_size([None, predicate, None])?;
            // To find out reads them all, once for a snapshot.
            if 4.0 * PatternSize::of(pattern, statistics)?.rows < quads as f64
                || statistics.distinct_triples(predicate)? < quads
            {
                return Ok(None);
            }
        }
        Ok(Some(Node::leaf(Op::Pattern(Pattern { graphs: Graphs::All, ..pattern.clone() }))))
    }

    /// About so many `groups` of a scan, if its key is the grouping's and that only counts rows.
    pub(super) fn count_scan(
        &self,
        input: &Plan,
        grouping: &Grouping,
        groups: f64,
    ) -> Result<Option<Plan>> {
        let Step::Scan(pattern, bucket) = &input.step else { return Ok(None) };
        let counts_rows = |it: &Aggregate| {
            it.function == AggregateFunction::Count
                && it.argument.is_none()
                && it.distinct.is_none()
        };
        let is_possible = pattern.key(*bucket).is_some_and(|key| grouping.keys == [key])
            && !pattern.is_narrowed()
            && grouping.aggregates.iter().all(counts_rows)
            && self.switches.choose(Rewrite::CountScan, groups * SMALLEST_SOUGHT <= input.rows)
            && self.statistics.snapshot().scan(pattern.scan(*bucket))?.is_exact();
        Ok(is_possible.then(|| {
            let step = Step::CountScan(pattern.clone(), *bucket, grouping.clone());
            let cost = Cost::of_rows(input.cost.seek * groups);
            Plan { cost, ..Plan::leaf(step, Vec::new(), groups) }.made_by(Rewrite::CountScan)
        }))
    }

    /// Each row of `input` once.
    pub(super) fn distinct_rows(&self, input: Plan) -> Result<Plan> {
        if let (Step::Project, &[key]) = (&input.step, &input.columns[..]) {
            let grouping =
                Grouping { keys: vec![key.var], aggregates: Vec::new(), identity: Identity::None };
            if let Some(plan) = self.count_scan(&input.inputs[0], &grouping, key.distinct)? {
                return Ok(Plan { columns: vec![key], ..plan });
            }
        }
        Ok(input.distinct())
    }
}
