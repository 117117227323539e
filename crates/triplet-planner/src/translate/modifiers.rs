//! Projection, ordering, slicing and grouping.

use hashbrown::HashSet;
use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, GraphPattern, OrderExpression};

use super::Translator;
use crate::clause::{Slice, SortKey};
use crate::expression::{Aggregate, AggregateFunction, Expr};
use crate::logical::{Node, Op};
use crate::{PlanError, Result, Var};

impl Translator<'_> {
    /// The variables, each once, and then the active graph's.
    fn kept_vars(&mut self, variables: &[Variable]) -> Result<Vec<Var>> {
        let mut vars = Vec::new();
        for variable in variables {
            let var = self.var(variable)?;
            vars.extend((!vars.contains(&var)).then_some(var));
        }
        vars.extend(self.active.var());
        Ok(vars)
    }

    /// What a subquery does not project is its own, so no rewrite can confuse it with a namesake.
    pub(super) fn project(&mut self, inner: &GraphPattern, variables: &[Variable]) -> Result<Node> {
        let vars = self.kept_vars(variables)?;
        let shared = variables.iter().filter_map(|name| self.names.get_key_value(name.as_str()));
        let shared = shared.map(|(name, &var)| (name.clone(), var)).collect();
        let outside = std::mem::replace(&mut self.names, shared);
        let node = self.pattern(inner)?;
        self.names = outside;
        Ok(self.with_substitutes(node, vars.iter().copied()).then(Op::Project(vars)))
    }

    pub(super) fn order_by(
        &mut self,
        inner: &GraphPattern,
        order: &[OrderExpression],
    ) -> Result<Node> {
        let mut node = self.pattern(inner)?;
        let mut keys = Vec::new();
        let mut seen = HashSet::new();
        for key in order {
            let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
            let var = self.as_var(&mut node, expression)?;
            if node.maybe.contains(&var) && seen.insert(var) {
                keys.push(SortKey { var, descending: matches!(key, OrderExpression::Desc(_)) });
            }
        }
        Ok(if keys.is_empty() { node } else { node.then(Op::Sort(keys)) })
    }

    pub(super) fn slice(
        &mut self,
        inner: &GraphPattern,
        start: usize,
        length: Option<usize>,
    ) -> Result<Node> {
        let slice = Slice {
            offset: start as u64,
            limit: length.map(|n| n as u64),
            per: Vec::from_iter(self.active.var()),
        };
        Ok(self.pattern(inner)?.then(Op::Slice(slice)))
    }

    pub(super) fn group(
        &mut self,
        inner: &GraphPattern,
        variables: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Result<Node> {
        let mut node = self.pattern(inner)?;
        let visible: Vec<Var> =
            node.maybe.iter().copied().filter(|&v| self.variables.name(v).is_some()).collect();
        let keys = self.kept_vars(variables)?;
        let mut translated = Vec::new();
        for (variable, aggregate) in aggregates {
            let (function, argument, distinct) = match aggregate {
                AggregateExpression::CountSolutions { distinct } => {
                    (AggregateFunction::Count, None, distinct.then(|| visible.clone()))
                }
                AggregateExpression::FunctionCall {
                    name: AggregateFunction::Custom(name), ..
                } => {
                    return Err(PlanError::Unsupported(format!("the aggregate {name}")));
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => {
                    use AggregateFunction::{Max, Min, Sample};
                    if *distinct && !matches!(name, Min | Max | Sample) {
                        let var = self.as_var(&mut node, expr)?;
                        (name.clone(), Some(Expr::Var(var)), Some(vec![var]))
                    } else {
                        (name.clone(), Some(self.over(&mut node, expr)?), None)
                    }
                }
            };
            translated.push(Aggregate { var: self.var(variable)?, function, argument, distinct });
        }
        Ok(node.then(Op::Group(
            keys,
            translated,
            self.each_graph().filter(|_| variables.is_empty()),
        )))
    }
}
