//! Expressions, and the operators that hold them. Each `EXISTS` becomes a join below its operator.

use spargebra::algebra::{Expression, GraphPattern};

use super::Translator;
use crate::clause::JoinKind;
use crate::comparison::MOST_ALTERNATIVES;
use crate::error::MOST_DEPTH;
use crate::expression::{Aggregate, AggregateFunction, Expr, Function, Operation};
use crate::logical::{Correlation, Node, Op};
use crate::{PlanError, Result, Var};

/// The patterns of an expression's `EXISTS`, each with the variable that stands for its outcome.
pub(super) type Tests = Vec<(Var, Node)>;

/// Binds the variables of `tests` in each row of `node`.
pub(super) fn mark(node: Node, tests: Tests) -> Result<Node> {
    let add = |node: Node, (var, test)| {
        node.non_inner_join(test, JoinKind::Mark(var), Vec::new(), Correlation::Pending).bounded()
    };
    tests.into_iter().try_fold(node, add)
}

impl Translator<'_> {
    pub(super) fn filter(&mut self, mut node: Node, condition: &Expression) -> Result<Node> {
        let (condition, mut tests) = self.reading(&mut node, condition)?;
        let mut conditions = Vec::new();
        for condition in condition.conjuncts() {
            let (kind, tested) = match &condition {
                Expr::Apply(Operation::Not, operands) => (JoinKind::Anti, &operands[0]),
                other => (JoinKind::Semi, other),
            };
            match tests.iter().position(|(var, _)| *tested == Expr::Var(*var)) {
                Some(place) => {
                    node = node.non_inner_join(
                        tests.remove(place).1,
                        kind,
                        Vec::new(),
                        Correlation::Pending,
                    )
                }
                None => conditions.push(condition),
            }
        }
        Ok(mark(node, tests)?.filter(conditions))
    }

    /// Also gives the variable that stands for the solution in this chain of extensions, if any of
    /// them has needed one: `BNODE("x")` is the same node throughout a solution.
    pub(super) fn extend(&mut self, pattern: &GraphPattern) -> Result<(Node, Option<Var>)> {
        let GraphPattern::Extend { inner, variable, expression } = pattern else {
            return Ok((self.pattern(pattern)?, None));
        };
        let (mut node, mut solution) = crate::deeper(|| self.extend(inner))?;
        let var = self.var(variable)?;
        let mut tests = Vec::new();
        let stand_in = solution.unwrap_or_else(|| self.variables.hidden());
        let expr = self.expression(expression, &mut tests, Some(stand_in))?;
        if solution.is_none() && expr.vars().contains(&stand_in) {
            node = node.extend(stand_in, Expr::fresh_blank());
            solution = Some(stand_in);
        }
        Ok((self.with_substitutes(mark(node, tests)?.extend(var, expr), [var]), solution))
    }

    /// A variable that has the value of `expression` in the rows of `node`.
    pub(super) fn as_var(&mut self, node: &mut Node, expression: &Expression) -> Result<Var> {
        Ok(match self.over(node, expression)? {
            Expr::Var(var) => var,
            expr => {
                let var = self.variables.hidden();
                *node =
                    std::mem::replace(node, Node::unit()).then(Op::Extend(var, expr)).bounded()?;
                var
            }
        })
    }

    /// An expression over the rows of `node`, which gains what it needs.
    pub(super) fn over(&mut self, node: &mut Node, expression: &Expression) -> Result<Expr> {
        let (expr, tests) = self.reading(node, expression)?;
        *node = mark(std::mem::replace(node, Node::unit()), tests)?;
        Ok(expr)
    }

    /// The same, but for the outcomes of its `EXISTS`.
    fn reading(&mut self, node: &mut Node, expression: &Expression) -> Result<(Expr, Tests)> {
        let mut tests = Vec::new();
        let solution = self.variables.hidden();
        let mut expr = self.expression(expression, &mut tests, Some(solution))?;
        for var in
            expr.vars().into_iter().filter(|var| !node.maybe.contains(var)).collect::<Vec<_>>()
        {
            if var == solution {
                *node = std::mem::replace(node, Node::unit()).extend(var, Expr::fresh_blank());
            } else if let Some(sample) = self.sample(node, var) {
                expr.rename(var, sample);
            }
        }
        Ok((expr, tests))
    }

    /// In `HAVING` and `ORDER BY`, a variable that is neither a key nor aggregated is sampled.
    fn sample(&mut self, node: &mut Node, of: Var) -> Option<Var> {
        let var = match &mut node.op {
            Op::Group(_, aggregates, _) if node.inputs[0].maybe.contains(&of) => {
                let var = self.variables.hidden();
                let argument = Some(Expr::Var(of));
                aggregates.push(Aggregate {
                    var,
                    function: AggregateFunction::Sample,
                    argument,
                    distinct: None,
                });
                var
            }
            Op::Extend(..) | Op::Filter(_) | Op::NonInnerJoin(_) | Op::Join => {
                crate::deeper(|| self.sample(node.inputs.first_mut()?, of))?
            }
            _ => return None,
        };
        node.maybe.insert(var);
        Some(var)
    }

    pub(super) fn expression(
        &mut self,
        expression: &Expression,
        tests: &mut Tests,
        solution: Option<Var>,
    ) -> Result<Expr> {
        use Expression as E;
        let (operation, operands): (Operation, Vec<&Expression>) = match expression {
            E::NamedNode(node) => return Ok(Expr::Constant(self.id(node.into())?)),
            E::Literal(literal) => return Ok(Expr::Constant(self.id(literal.into())?)),
            E::Variable(variable) | E::Bound(variable) => {
                let var = self.var(variable)?;
                let mut expr = if matches!(expression, E::Bound(_)) {
                    Expr::Bound(var)
                } else {
                    Expr::Var(var)
                };
                self.substituted.get(&var).into_iter().for_each(|&id| expr.fix(var, id));
                return Ok(expr);
            }
            E::Exists(_) if tests.len() > MOST_DEPTH => return Err(PlanError::too_deep()),
            E::Exists(pattern) => {
                let var = self.variables.hidden();
                tests.push((var, self.pattern(pattern)?));
                return Ok(Expr::Var(var));
            }
            E::Or(a, b) => (Operation::Or, vec![a, b]),
            E::And(a, b) => (Operation::And, vec![a, b]),
            E::Not(a) => (Operation::Not, vec![a]),
            E::Equal(a, b) => (Operation::Equal, vec![a, b]),
            E::SameTerm(a, b) => (Operation::SameTerm, vec![a, b]),
            E::Less(a, b) => (Operation::Less, vec![a, b]),
            E::LessOrEqual(a, b) => (Operation::LessOrEqual, vec![a, b]),
            E::Greater(a, b) => (Operation::Greater, vec![a, b]),
            E::GreaterOrEqual(a, b) => (Operation::GreaterOrEqual, vec![a, b]),
            E::In(a, list) => (Operation::In, std::iter::once(&**a).chain(list).collect()),
            E::Add(a, b) => (Operation::Add, vec![a, b]),
            E::Subtract(a, b) => (Operation::Subtract, vec![a, b]),
            E::Multiply(a, b) => (Operation::Multiply, vec![a, b]),
            E::Divide(a, b) => (Operation::Divide, vec![a, b]),
            E::UnaryPlus(a) => (Operation::Plus, vec![a]),
            E::UnaryMinus(a) => (Operation::Minus, vec![a]),
            E::If(a, b, c) => (Operation::If, vec![a, b, c]),
            E::Coalesce(list) => (Operation::Coalesce, list.iter().collect()),
            E::FunctionCall(function, list) => {
                (Operation::Call(function.clone()), list.iter().collect())
            }
        };
        let mut translated = Vec::with_capacity(operands.len());
        for operand in operands {
            match crate::deeper(|| self.expression(operand, tests, solution))? {
                Expr::Apply(inner @ (Operation::Or | Operation::And), more)
                    if inner == operation =>
                {
                    translated.extend(more);
                }
                other => translated.push(other),
            }
        }
        if operation == Operation::Call(Function::BNode) && translated.len() == 1 {
            translated.push(solution.map_or_else(Expr::fresh_blank, Expr::Var));
        }
        // As the specification defines it, so that each comparison can be a join.
        if let (Operation::In, [needle, list @ ..]) = (&operation, &translated[..])
            && (1..=MOST_ALTERNATIVES).contains(&list.len())
            && list.iter().all(|item| !item.vars().is_empty())
            && needle.is_deterministic()
            && needle.size() <= MOST_ALTERNATIVES
        {
            let equal = |it: &Expr| Expr::Apply(Operation::Equal, vec![needle.clone(), it.clone()]);
            let mut each = Vec::from_iter(list.iter().map(equal));
            return Ok(if each.len() == 1 {
                each.remove(0)
            } else {
                Expr::Apply(Operation::Or, each)
            });
        }
        Ok(Expr::Apply(operation, translated))
    }
}
