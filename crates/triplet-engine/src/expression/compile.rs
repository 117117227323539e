//! From an expression to its tree of nodes.

use triplet_dictionary::Id;
use triplet_planner::Var;
use triplet_planner::expression::{Expr, Function, Operation};

use super::Interner;
use super::call::Call;
use super::constant_set::ConstantSet;
use super::node::{Node, Op, Reads, Row, STACK};
use crate::context::Context;
use crate::value::{Value, XSD, settle};
use crate::{Batch, EngineError, Result};

/// Levels of the tree between two looks at the stack.
const GUARD_EVERY: usize = 8;

pub(super) fn compile(expr: &Expr, columns: &[Var], context: &Context) -> Result<Node> {
    let batch = Batch::default();
    let mut compiler = Compiler { columns, row: Row::new(context, &batch) };
    let mut root = compiler.node(expr, 1)?;
    compiler.fold(&mut root)?;
    Ok(root)
}

struct Compiler<'a> {
    columns: &'a [Var],
    row: Row<'a>,
}

fn constant(id: Id) -> Node {
    Node::new(Op::Constant(id), Reads::Nothing)
}

impl Compiler<'_> {
    fn node(&mut self, expr: &Expr, depth: usize) -> Result<Node> {
        self.row.spend(1)?;
        let column = |var| self.columns.iter().position(|column| column == var);
        let reading = |op: fn(usize) -> Op, column| Node::new(op(column), Reads::One(column));
        Ok(match expr {
            Expr::Constant(id) => constant(*id),
            Expr::Var(var) => {
                column(var).map_or(constant(Id::NONE), |place| reading(Op::Column, place))
            }
            Expr::Bound(var) => match column(var) {
                Some(column) => reading(Op::Bound, column),
                None => constant(self.row.context.boolean(false)?),
            },
            Expr::Apply(operation, operands) if depth.is_multiple_of(GUARD_EVERY) => {
                let node = stacker::maybe_grow(STACK.0, STACK.1, || {
                    self.apply(operation, operands, depth)
                })?;
                let reads = node.reads;
                Node::new(Op::Guard(Box::new(node)), reads)
            }
            Expr::Apply(operation, operands) => self.apply(operation, operands, depth)?,
        })
    }

    fn apply(&mut self, operation: &Operation, operands: &[Expr], depth: usize) -> Result<Node> {
        if let Some(list) = (*operation == Operation::Or).then(|| as_list(operands)).flatten() {
            return self.apply(&Operation::In, &list, depth);
        }
        let mut reads = if is_by_chance(operation) { Reads::More } else { Reads::Nothing };
        let mut nodes = Vec::with_capacity(operands.len());
        for operand in operands {
            let node = self.node(operand, depth + 1)?;
            reads = match (reads, node.reads) {
                (Reads::Nothing, other) | (other, Reads::Nothing) => other,
                (ours, theirs) if ours == theirs => ours,
                _ => Reads::More,
            };
            nodes.push(node);
        }
        for node in nodes.iter_mut().filter(|node| node.reads != reads) {
            self.fold(node)?;
            if matches!(node.reads, Reads::One(_))
                && !matches!(node.op, Op::Column(_) | Op::Bound(_))
            {
                node.memo = Some(Box::default());
            }
        }
        let list = || nodes[1..].iter().map(Node::constant).collect::<Option<Vec<Id>>>();
        let op = match operation {
            Operation::Call(function) => {
                Op::Call(Box::new(Call::new(function, nodes, &mut self.row)?))
            }
            Operation::In if nodes.len() > 1 => match list() {
                Some(ids) => {
                    let set = ConstantSet::new(ids, &mut self.row)?;
                    Op::Among(Box::new(nodes.swap_remove(0)), Box::new(set))
                }
                None => Op::Operator(Operation::In, nodes),
            },
            _ => Op::Operator(operation.clone(), nodes),
        };
        Ok(Node::new(op, reads))
    }

    /// Replaces a node that reads nothing with its result.
    fn fold(&mut self, node: &mut Node) -> Result<()> {
        if node.reads != Reads::Nothing || node.constant().is_some() {
            return Ok(());
        }
        let context = self.row.context;
        let intern = |value: Value<'_>| Interner::default().id(context, value, true);
        match settle(node.raw(&mut self.row)).and_then(|value| value.map_or(Ok(Id::NONE), intern)) {
            Ok(id) => *node = constant(id),
            // It may lie in a branch that no row takes.
            Err(EngineError::Memory { .. }) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

fn is_by_chance(operation: &Operation) -> bool {
    match operation {
        Operation::Call(Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode) => {
            true
        }
        Operation::Call(Function::Custom(name)) => !name.as_str().starts_with(XSD),
        _ => false,
    }
}

/// The operands of `IN` that say the same as `?v = a || ?v = b || …`.
fn as_list(alternatives: &[Expr]) -> Option<Vec<Expr>> {
    let mut list = Vec::new();
    for alternative in alternatives {
        let Expr::Apply(Operation::Equal, sides) = alternative else { return None };
        let ([var @ Expr::Var(_), value @ Expr::Constant(_)]
        | [value @ Expr::Constant(_), var @ Expr::Var(_)]) = &sides[..]
        else {
            return None;
        };
        match list.first() {
            None => list.push(var.clone()),
            Some(first) if first != var => return None,
            Some(_) => {}
        }
        list.push(value.clone());
    }
    Some(list).filter(|list| !list.is_empty())
}
