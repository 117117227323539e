//! The logical plan: what a query asks for, over ids and numbered variables, before any choice of how.

mod build;
mod keys;
mod properties;
mod variables;

use std::sync::Arc;

use triplet_dictionary::Id;

pub(crate) use self::variables::components;
use crate::clause::{JoinKind, Slice, SortKey, Table};
use crate::error::MOST_DEPTH;
use crate::expression::{Aggregate, Expr};
use crate::path::PathPattern;
use crate::service::Service;
use crate::variable::VarSet;
use crate::{Pattern, Plan, PlanError, Slot, Var};

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) inputs: Vec<Node>,
    /// The variables that some row may bind.
    pub(crate) maybe: VarSet,
    /// The variables that every row binds.
    pub(crate) certain: VarSet,
    /// The operators on its longest way down, with each condition of a filter as one.
    depth: usize,
}

#[derive(Debug, Clone)]
pub(crate) enum Op {
    Pattern(Pattern),
    Path(PathPattern),
    Table(Table),
    Graphs(NamedGraphs),
    Outer(Outer),
    /// The inner join of any number of inputs. That of none is one empty row.
    Join,
    Union,
    /// A join that is not inner: it keeps, drops or extends each row of its first input.
    NonInnerJoin(NonInnerJoin),
    /// Keeps the rows for which every condition holds.
    Filter(Vec<Expr>),
    /// As `BIND`, but a row that already binds the variable to another term is dropped.
    Extend(Var, Expr),
    Project(Vec<Var>),
    Distinct,
    Slice(Slice),
    Sort(Vec<SortKey>),
    /// With graphs, the one key is their variable, and each has a group even without rows.
    /// The first rewrite puts a join in the place of that.
    Group(Vec<Var>, Vec<Aggregate>, Option<NamedGraphs>),
    Unfold(Vec<Var>, Vec<Vec<Slot>>),
    /// The join of its input with a pattern at another endpoint.
    Service(Arc<Service>),
    /// A part that has been lowered already.
    Planned(Arc<Plan>),
}

impl Op {
    pub(crate) fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Filter(conditions) | Self::NonInnerJoin(NonInnerJoin { conditions, .. }) => {
                conditions.iter_mut().collect()
            }
            Self::Extend(_, expr) => vec![expr],
            Self::Group(_, aggregates, _) => {
                aggregates.iter_mut().flat_map(|it| &mut it.argument).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// One row for each named graph, or for each listed one.
#[derive(Debug, Clone)]
pub(crate) struct NamedGraphs(pub(crate) Var, pub(crate) Option<Arc<[Id]>>);

/// The left rows of an enclosing join, as its right input sees them.
#[derive(Debug, Clone)]
pub(crate) struct Outer {
    /// Numbers the rows, and names the join.
    pub(crate) tag: Var,
    pub(crate) maybe: VarSet,
    pub(crate) certain: VarSet,
}

impl Outer {
    /// The variables of `left` that are among the `seen`.
    pub(crate) fn of(left: &Node, seen: &VarSet, tag: Var) -> Self {
        Self { tag, maybe: &left.maybe & seen, certain: &left.certain & seen }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct NonInnerJoin {
    pub(crate) kind: JoinKind,
    /// What a pair of rows must satisfy to match.
    pub(crate) conditions: Vec<Expr>,
    pub(crate) correlation: Correlation,
}

/// Whether the right input of a non-inner join sees the bindings of the left row.
#[derive(Debug, Clone)]
pub(crate) enum Correlation {
    None,
    /// Everywhere, as in `EXISTS`. Only before the rewrite that settles how.
    Pending,
    /// Through leaves with this tag: a dependent join.
    Dependent(Outer),
}

impl Correlation {
    pub(crate) fn tag(&self) -> Option<Var> {
        if let Self::Dependent(outer) = self { Some(outer.tag) } else { None }
    }
}

impl Node {
    pub(crate) fn planned(plan: Plan) -> Self {
        Self::leaf(Op::Planned(Arc::new(plan)))
    }

    pub(crate) fn new(op: Op, inputs: Vec<Self>) -> Self {
        let (maybe, certain) = variables::scope(&op, &inputs);
        let own = if let Op::Filter(conditions) = &op { conditions.len() } else { 1 };
        let depth = own + inputs.iter().map(|input| input.depth).max().unwrap_or(0);
        Self { op, inputs, maybe, certain, depth }
    }

    /// Refuses it early if its plan would be far too deep, since each level costs as much to plan
    /// as there are variables below it.
    pub(crate) fn bounded(self) -> crate::Result<Self> {
        if self.depth > 2 * MOST_DEPTH { Err(PlanError::too_deep()) } else { Ok(self) }
    }

    pub(crate) fn leaf(op: Op) -> Self {
        Self::new(op, Vec::new())
    }

    /// `op` over this node.
    pub(crate) fn then(self, op: Op) -> Self {
        Self::new(op, vec![self])
    }

    /// The same operator over what `change` makes of each input and its place.
    pub(crate) fn map<E>(
        self,
        mut change: impl FnMut(usize, Self) -> Result<Self, E>,
    ) -> Result<Self, E> {
        if self.inputs.is_empty() {
            return Ok(self);
        }
        let inputs = self.inputs.into_iter().enumerate();
        let inputs = inputs.map(|(place, input)| crate::deeper(|| change(place, input)));
        Ok(Self::rebuild(self.op, inputs.collect::<Result<_, E>>()?))
    }

    /// How many leaves it has.
    pub(crate) fn leaves(&self) -> usize {
        self.inputs.iter().map(Self::leaves).sum::<usize>().max(1)
    }

    /// Takes the first input out. [`with_first`](Self::with_first) puts another in its place.
    pub(crate) fn take_first(&mut self) -> Self {
        std::mem::replace(&mut self.inputs[0], Self::unit())
    }

    pub(crate) fn with_first(mut self, first: Self) -> Self {
        self.inputs[0] = first;
        Self::rebuild(self.op, self.inputs)
    }
}
