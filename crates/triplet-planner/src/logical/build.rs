//! Constructors that keep the algebra in its normal form: joins, unions and filters are flat, and
//! a variable that is bound to a constant is bound above them.

use triplet_dictionary::Id;

use super::{Correlation, Node, NonInnerJoin, Op};
use crate::Var;
use crate::clause::JoinKind;
use crate::expression::{Expr, Operation};

impl Node {
    pub(super) fn rebuild(op: Op, mut inputs: Vec<Self>) -> Self {
        match op {
            Op::Join => Self::join(inputs),
            Op::Union => Self::union(inputs),
            Op::Filter(conditions) => inputs.remove(0).filter(conditions),
            Op::Extend(var, expr) => inputs.remove(0).extend(var, expr),
            _ => Self::new(op, inputs),
        }
    }

    /// One row that binds nothing.
    pub(crate) fn unit() -> Self {
        Self::leaf(Op::Join)
    }

    /// The variable that it binds to a constant, and the constant, if that is all it does.
    pub(crate) fn pin(&self) -> Option<(Var, Id)> {
        match self.op {
            Op::Extend(var, Expr::Constant(id)) if !id.is_none() => Some((var, id)),
            _ => None,
        }
    }

    fn unpinned(mut self, pins: &mut Vec<(Var, Id)>) -> Self {
        while let Some(pin) = self.pin() {
            pins.push(pin);
            self = self.take_first();
        }
        self
    }

    pub(crate) fn pinned(self, pins: impl IntoIterator<Item = (Var, Id)>) -> Self {
        pins.into_iter().fold(self, |node, (var, id)| node.extend(var, Expr::Constant(id)))
    }

    pub(crate) fn join(inputs: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        let mut pins = Vec::new();
        for input in inputs {
            match input.unpinned(&mut pins) {
                Self { op: Op::Join, inputs, .. } => flat.extend(inputs),
                other => flat.push(other),
            }
        }
        // Whatever else binds a graph's variable binds it to a graph.
        while let Some(place) = (0..flat.len()).find(|&place| match &flat[place].op {
            Op::Graphs(graphs) => flat.iter().enumerate().any(|(at, other)| {
                at != place
                    && matches!(&other.op, Op::Pattern(p) if p.graphs.var() == Some(graphs.0))
            }),
            _ => false,
        }) {
            flat.remove(place);
        }
        let joined = if flat.len() == 1 { flat.remove(0) } else { Self::new(Op::Join, flat) };
        joined.pinned(pins)
    }

    pub(crate) fn union(inputs: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for input in inputs {
            if matches!(input.op, Op::Union) { flat.extend(input.inputs) } else { flat.push(input) }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::new(Op::Union, flat) }
    }

    pub(crate) fn filter(self, mut conditions: Vec<Expr>) -> Self {
        if conditions.is_empty() {
            return self;
        }
        let mut pins = Vec::new();
        let mut inner = self.unpinned(&mut pins);
        for &(var, id) in &pins {
            conditions.iter_mut().for_each(|condition| condition.fix(var, id));
        }
        conditions.retain(|condition| !is_true(condition));
        if let Op::Filter(earlier) = &mut inner.op {
            conditions.splice(0..0, std::mem::take(earlier));
            inner = inner.take_first();
        }
        if !conditions.is_empty() {
            inner = inner.then(Op::Filter(conditions));
        }
        inner.pinned(pins)
    }

    pub(crate) fn extend(self, var: Var, expr: Expr) -> Self {
        let mut pins =
            std::iter::successors(Some(&self), |node| node.inputs.first()).map_while(Self::pin);
        match expr {
            Expr::Constant(id) if pins.any(|pin| pin == (var, id)) => self,
            _ => self.then(Op::Extend(var, expr)),
        }
    }

    pub(crate) fn non_inner_join(
        self,
        right: Self,
        kind: JoinKind,
        conditions: Vec<Expr>,
        correlation: Correlation,
    ) -> Self {
        Self::new(
            Op::NonInnerJoin(NonInnerJoin { kind, conditions, correlation }),
            vec![self, right],
        )
    }
}

fn is_true(condition: &Expr) -> bool {
    match condition {
        Expr::Apply(Operation::And, operands) => operands.is_empty(),
        Expr::Apply(Operation::SameTerm, operands) => {
            matches!(operands[..], [Expr::Constant(a), Expr::Constant(b)] if a == b && !a.is_none())
        }
        _ => false,
    }
}
