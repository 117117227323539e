//! Simplifies expressions by the kinds of term that their operands can be, which for the objects of
//! a predicate the index tells.
//!
//! `STR` of a plain string is that string. `=` is `sameTerm` where one operand equals only itself,
//! and so is `=` on the `STR` of two IRIs. There one may be false where the other is an error, so
//! this is done only where both drop the row.

use hashbrown::HashMap;
use triplet_dictionary::{Kind, Kinds};
use triplet_index::Role;
use triplet_statistics::Statistics;

use super::RewriteContext;
use crate::expression::{Expr, Function, Operation};
use crate::logical::{Node, Op};
use crate::switches::Rewrite;
use crate::{Result, Var};

const IRIS: Kinds = Kinds::of(&[Kind::Iri]);
const NODES: Kinds = Kinds::of(&[Kind::Blank, Kind::Iri]);
const STRINGS: Kinds = Kinds::of(&[Kind::String]);
const TEXTS: Kinds = Kinds::of(&[Kind::String, Kind::Tagged]);

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, context))?;
    let are_conditions = matches!(node.op, Op::Filter(_) | Op::NonInnerJoin(_));
    let mut row = Row::of(&node.inputs, context.statistics);
    for expr in node.op.expressions_mut() {
        row.simplify(expr, are_conditions)?;
    }
    if row.is_changed {
        context.made.add(Rewrite::SimplifyByKinds);
    }
    if let Op::Sort(keys) = &mut node.op {
        let mut below = &node.inputs[0];
        let mut bound_above = Vec::new();
        while let Op::Extend(var, expr) = &below.op {
            below = &below.inputs[0];
            bound_above.push(*var);
            // A scan may have the order of the original, but not of its copy.
            if let Expr::Var(original) = *expr
                && below.maybe.contains(&original)
                && !below.maybe.contains(var)
                && !bound_above.contains(&original)
                && !bound_above[..bound_above.len() - 1].contains(var)
            {
                keys.iter_mut().filter(|key| key.var == *var).for_each(|key| key.var = original);
            }
        }
    }
    Ok(node)
}

/// A row that is made of one from each input.
struct Row<'a> {
    inputs: &'a [Node],
    statistics: &'a Statistics,
    known: HashMap<Var, Kinds>,
    is_changed: bool,
}

impl<'a> Row<'a> {
    fn of(inputs: &'a [Node], statistics: &'a Statistics) -> Self {
        Self { inputs, statistics, known: HashMap::new(), is_changed: false }
    }

    /// `is_condition` says that being false and being an error come to the same.
    fn simplify(&mut self, expr: &mut Expr, is_condition: bool) -> Result<()> {
        let Expr::Apply(operation, operands) = expr else { return Ok(()) };
        let are_conditions = is_condition && matches!(operation, Operation::And | Operation::Or);
        for operand in operands.iter_mut() {
            crate::deeper(|| self.simplify(operand, are_conditions))?;
        }
        let has_vars = |expr: &Expr| !expr.vars().is_empty();
        *expr = match (&*operation, &operands[..]) {
            (Operation::Call(Function::Str), [of]) if self.is_among(of, STRINGS)? => of.clone(),
            (Operation::Equal, [a, b]) if is_condition && has_vars(a) && has_vars(b) => {
                let same = |a: &Expr, b: &Expr| {
                    Expr::Apply(Operation::SameTerm, vec![a.clone(), b.clone()])
                };
                if let Some((a, b)) = str_of(a).zip(str_of(b))
                    && self.is_among(a, IRIS)?
                    && self.is_among(b, IRIS)?
                {
                    same(a, b)
                } else if self.is_among(a, NODES | TEXTS)? || self.is_among(b, NODES | TEXTS)? {
                    same(a, b)
                } else {
                    return Ok(());
                }
            }
            _ => return Ok(()),
        };
        self.is_changed = true;
        Ok(())
    }

    fn is_among(&mut self, expr: &Expr, kinds: Kinds) -> Result<bool> {
        Ok(self.kinds(expr)? | kinds == kinds)
    }

    /// What its value can be, if it has one.
    fn kinds(&mut self, expr: &Expr) -> Result<Kinds> {
        use Function as F;
        Ok(match expr {
            Expr::Var(var) => self.kinds_of_var(*var)?,
            Expr::Apply(Operation::Call(function), _) => match function {
                F::Str | F::Lang | F::EncodeForUri | F::Tz | F::StrUuid => STRINGS,
                F::Md5 | F::Sha1 | F::Sha256 | F::Sha384 | F::Sha512 => STRINGS,
                F::LCase | F::UCase | F::Concat | F::SubStr | F::Replace | F::StrLang => TEXTS,
                F::StrBefore | F::StrAfter => TEXTS,
                F::Iri | F::Datatype | F::Uuid => IRIS,
                _ => Kinds::ALL,
            },
            _ => Kinds::ALL,
        })
    }

    fn kinds_of_var(&mut self, var: Var) -> Result<Kinds> {
        if let Some(&known) = self.known.get(&var) {
            return Ok(known);
        }
        let mut kinds = Kinds::NONE;
        for input in self.inputs.iter().filter(|input| input.maybe.contains(&var)) {
            kinds = kinds | crate::deeper(|| bound_by(input, var, self.statistics))?;
        }
        self.known.insert(var, kinds);
        Ok(kinds)
    }
}

fn str_of(expr: &Expr) -> Option<&Expr> {
    let Expr::Apply(Operation::Call(Function::Str), operands) = expr else { return None };
    operands.first()
}

/// The kinds of term to which a node can bind a variable.
fn bound_by(node: &Node, var: Var, statistics: &Statistics) -> Result<Kinds> {
    let mut row = Row::of(&node.inputs, statistics);
    Ok(match &node.op {
        Op::Pattern(pattern) => match (pattern.role_of(var), pattern.atom(Role::Predicate)) {
            (Some(Role::Object), Some(predicate)) => statistics.object_kinds(predicate)?,
            (Some(Role::Object) | None, _) => Kinds::ALL,
            (Some(Role::Predicate), _) => IRIS,
            _ => NODES,
        },
        Op::Join if node.certain.contains(&var) => {
            let mut kinds = Kinds::ALL;
            for input in node.inputs.iter().filter(|input| input.certain.contains(&var)) {
                kinds = kinds & crate::deeper(|| bound_by(input, var, statistics))?;
            }
            kinds
        }
        Op::Extend(own, expr) if *own == var => row.kinds(expr)? | row.kinds_of_var(var)?,
        Op::Group(keys, ..) if !keys.contains(&var) => Kinds::ALL,
        Op::NonInnerJoin(join) if join.kind == crate::JoinKind::Mark(var) => Kinds::ALL,
        Op::Service(_) | Op::Unfold(..) => Kinds::ALL,
        _ if node.inputs.is_empty() => Kinds::ALL,
        _ => row.kinds_of_var(var)?,
    })
}
