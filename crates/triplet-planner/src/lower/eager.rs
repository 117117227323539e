//! Eager aggregation (Yan and Larson, VLDB 1995): a part of a query is grouped by the variables that
//! the rest needs before it is joined, and carries a [weight](super::partial). Where repeats do not
//! matter it is made distinct instead, which is the semi-join reduction of Yannakakis.
//!
//! It is sound if nothing depends on chance, since equal rows are then treated alike. A variable
//! that may be unbound is a key like any other.

use super::Lowering;
use super::partial::{Partials, row_count};
use crate::clause::JoinKind;
use crate::expression::{Aggregate, Expr};
use crate::logical::{Correlation, Node, Op};
use crate::rewrite::for_less_need;
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::variable::VarSet;
use crate::{Plan, Result, Var};

/// A part with fewer rows than this for each value of a key is not worth grouping.
const FEWEST_REPEATS: f64 = 1.5;

/// Some of a query, with the weights of its rows.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) node: Node,
    pub(super) weights: Vec<Var>,
}

impl From<Node> for Part {
    fn from(node: Node) -> Self {
        Self { node, weights: Vec::new() }
    }
}

pub(super) struct Eager<'a, 'b> {
    pub(super) lowering: &'a mut Lowering<'b>,
    pub(super) partials: Partials,
    /// How many parts it has grouped.
    pub(super) grouped: usize,
}

impl Lowering<'_> {
    pub(super) fn eager_aggregate(
        &mut self,
        inner: &Node,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Option<Plan>> {
        let keep = keys.iter().copied().collect();
        let Some((part, partials)) = self.reduced(inner, keep, aggregates)? else {
            return Ok(None);
        };
        let last = partials.weighted(&part.weights);
        // An aggregate that need no longer be `DISTINCT` can go below the joins in its turn.
        let is_distinct = |it: &&Aggregate| it.distinct.is_some();
        let groups = part.node.clone().then(Op::Group(keys.to_vec(), last.clone(), None));
        let groups = for_less_need(groups, self.switches, self.statistics)?;
        if matches!(&groups.op, Op::Group(_, now, _)
            if now.iter().filter(is_distinct).count() < last.iter().filter(is_distinct).count())
        {
            return Ok(Some(partials.finish(self.lower(&groups, Requirement::default())?)));
        }
        let input = self.ungrouped(&part.node, keys, &last)?;
        Ok(Some(partials.finish(self.group(input, keys, &last)?)))
    }

    /// The rows of `node` for a reader of the `needed` variables to whom repeats do not matter. Each
    /// comes at least once, and no more often than it should.
    pub(super) fn lower_as_set(
        &mut self,
        node: &Node,
        needed: VarSet,
        required: Requirement,
    ) -> Result<Plan> {
        let usual = self.lower(node, required)?;
        let fans_out = usual.fans_out();
        let vars = Vec::from_iter(usual.vars().filter(|var| needed.contains(var)));
        self.cheaper(Rewrite::EagerAggregation, usual, fans_out, required, |this| {
            let Some((part, _)) = this.reduced(node, needed, &[])? else { return Ok(None) };
            Ok(Some(this.lower(&part.node, required)?.project(&vars)))
        })
    }

    fn reduced(
        &mut self,
        node: &Node,
        keep: VarSet,
        aggregates: &[Aggregate],
    ) -> Result<Option<(Part, Partials)>> {
        let is_ordered = aggregates.iter().any(Aggregate::follows_order)
            && node.nodes().any(|it| matches!(it.op, Op::Sort(_)));
        let partials = Partials::of(aggregates, self.variables);
        let Some(partials) = partials.filter(|_| node.is_deterministic() && !is_ordered) else {
            return Ok(None);
        };
        let mut eager = Eager { lowering: self, partials, grouped: 0 };
        let part = eager.reduce(node.clone(), keep)?;
        Ok((eager.grouped > 0).then_some((part, eager.partials)))
    }
}

impl Eager<'_, '_> {
    /// Groups below the top of `node`, for a reader of the aggregates and of the variables to `keep`.
    fn reduce(&mut self, mut node: Node, mut keep: VarSet) -> Result<Part> {
        match &mut node.op {
            Op::Join => self.eliminate(node.inputs, Vec::new(), &keep),
            Op::Filter(conditions) if matches!(node.inputs[0].op, Op::Join) => {
                let conditions = std::mem::take(conditions);
                self.eliminate(node.take_first().inputs, conditions, &keep)
            }
            // What it hides is its own.
            Op::Project(_) => crate::deeper(|| self.reduce(node.take_first(), keep)),
            Op::Filter(_) | Op::Extend(..) => {
                keep.extend(node.touches().unwrap_or_default());
                let Part { node: first, weights } =
                    crate::deeper(|| self.reduce(node.take_first(), keep))?;
                Ok(Part { node: node.with_first(first), weights })
            }
            Op::NonInnerJoin(_) => self.reduce_sides(node, keep),
            Op::Union => {
                keep.extend(self.partials.read_beyond(&VarSet::new()));
                let mut weights = Vec::new();
                let node = node.map(|_, branch| {
                    let part = self.summarize(branch.into(), &keep)?;
                    weights.extend(part.weights);
                    Ok::<_, crate::PlanError>(part.node)
                })?;
                Ok(Part { node, weights })
            }
            _ => Ok(node.into()),
        }
    }

    fn reduce_sides(&mut self, mut node: Node, mut keep: VarSet) -> Result<Part> {
        let Op::NonInnerJoin(join) = &node.op else { return Ok(node.into()) };
        keep.extend(node.touches().unwrap_or_default().intersection(&node.inputs[0].maybe));
        keep.extend(join.conditions.iter().flat_map(Expr::vars));
        let is_optional =
            join.kind == JoinKind::Left && matches!(join.correlation, Correlation::None);
        let mut left = self.summarize(node.take_first().into(), &keep)?;
        if is_optional {
            keep.extend(self.partials.read_leniently());
            let right = self.summarize(node.inputs.remove(1).into(), &keep)?;
            left.weights.extend(right.weights);
            node.inputs.push(right.node);
        }
        Ok(Part { node: node.with_first(left.node), ..left })
    }

    /// One row for each value of the variables to `keep`, unless that is no fewer. The aggregates
    /// that need no other part are begun.
    pub(super) fn summarize(&mut self, part: Part, keep: &VarSet) -> Result<Part> {
        let private = &part.node.maybe - keep;
        let needed = keep | &self.partials.read_beyond(&private);
        let keys = Vec::from_iter(part.node.maybe.intersection(&needed).copied());
        let lowering = &mut *self.lowering;
        if part.node.is_distinct_on(&needed, lowering.statistics)? {
            return Ok(part);
        }
        if !lowering.switches.forces(Rewrite::EagerAggregation) {
            let plan = lowering.lower(&part.node, Requirement::default())?;
            let mut has_key = false;
            for &var in &keys {
                has_key |= lowering.repeats(&plan, var)? < FEWEST_REPEATS;
            }
            // Two nodes seldom have several predicates between them.
            let has_both_ends = matches!(&part.node.op, Op::Pattern(it)
                if [0, 2].iter().all(|&end| it.triple[end].var().is_none_or(|var| keys.contains(&var))));
            let groups: f64 =
                keys.iter().map(|&var| plan.column_or_unbound(var).distinct).product();
            // Pairs that could take far more values than there are of them seldom repeat.
            if groups > 4.0 * plan.rows && plan.fans_out() && part.weights.is_empty() {
                return crate::deeper(|| self.reduce(part.node, keep.clone()));
            }
            if has_both_ends || has_key && !plan.fans_out() {
                return Ok(part);
            }
        }
        let counts = self.partials.count();
        let total = (counts || keys.is_empty()).then(|| lowering.variables.hidden());
        let mut stages = self.partials.begin(&private, &part.weights, total, lowering.variables);
        let node = if stages.is_empty() && !counts {
            part.node.then(Op::Project(keys)).then(Op::Distinct)
        } else {
            stages.extend(total.map(|total| row_count(total, &part.weights)));
            // Without keys there is a group even of no rows.
            let has_rows = Vec::from_iter(total.filter(|_| keys.is_empty()).map(Expr::Var));
            part.node.then(Op::Group(keys, stages, None)).filter(has_rows)
        };
        self.grouped += 1;
        let node = for_less_need(node, lowering.switches, lowering.statistics)?;
        let plan = lowering.lower(&node, Requirement::default())?;
        Ok(Part { node: Node::planned(plan), weights: Vec::from_iter(total.filter(|_| counts)) })
    }
}
