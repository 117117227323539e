//! Spelling out expressions, aggregates and paths.

use super::names::Names;
use crate::expression::{Aggregate, Expr, Operation};
use crate::path::{PathPattern, Predicates};

/// A longer list is cut short.
const MOST_OPERANDS: usize = 12;

impl Names<'_> {
    pub(super) fn expression(self, expr: &Expr) -> String {
        let (operation, operands) = match expr {
            Expr::Var(var) => return self.var(*var),
            Expr::Constant(id) => return self.atom(*id),
            Expr::Bound(var) => return format!("BOUND({})", self.var(*var)),
            Expr::Apply(operation, operands) => (operation, operands),
        };
        let spelt =
            operands.iter().take(MOST_OPERANDS).map(|it| crate::deeper(|| self.expression(it)));
        let spelt: Vec<String> =
            spelt.chain((operands.len() > MOST_OPERANDS).then(|| "...".into())).collect();
        let call = |name: &str| format!("{name}({})", spelt.join(", "));
        let infix = |sign: &str| format!("({})", spelt.join(&format!(" {sign} ")));
        match operation {
            Operation::And if spelt.is_empty() => "true".to_owned(),
            Operation::Or if spelt.is_empty() => "false".to_owned(),
            Operation::Or => infix("||"),
            Operation::And => infix("&&"),
            Operation::Equal => infix("="),
            Operation::Less => infix("<"),
            Operation::LessOrEqual => infix("<="),
            Operation::Greater => infix(">"),
            Operation::GreaterOrEqual => infix(">="),
            Operation::Add => infix("+"),
            Operation::Subtract => infix("-"),
            Operation::Multiply | Operation::Weigh => infix("*"),
            Operation::Divide => infix("/"),
            Operation::Not => format!("!{}", spelt[0]),
            Operation::Plus => format!("+{}", spelt[0]),
            Operation::Minus => format!("-{}", spelt[0]),
            Operation::In => format!("({} IN ({}))", spelt[0], spelt[1..].join(", ")),
            Operation::SameTerm => call("sameTerm"),
            Operation::If => call("IF"),
            Operation::Coalesce => call("COALESCE"),
            Operation::Call(function) => call(&function.to_string()),
        }
    }

    pub(super) fn aggregate(self, aggregate: &Aggregate) -> String {
        let argument = match (&aggregate.distinct, &aggregate.argument) {
            (Some(vars), _) => format!("DISTINCT {}", self.vars(vars.iter().copied())),
            (None, Some(argument)) => self.expression(argument),
            (None, None) => "*".to_owned(),
        };
        format!("{}={}({argument})", self.var(aggregate.var), aggregate.function)
    }

    pub(super) fn path(self, path: &PathPattern) -> String {
        let edges = path.automaton.moves.iter().filter_map(|(_, edge, _)| edge.as_ref());
        let edges = edges.take(MOST_OPERANDS).map(|edge| {
            let predicates = match &edge.predicates {
                Predicates::One(id) => self.atom(*id),
                Predicates::Except(ids) => {
                    format!("!({})", Vec::from_iter(ids.iter().map(|&id| self.atom(id))).join("|"))
                }
            };
            format!("{}{predicates}", if edge.forward { "" } else { "^" })
        });
        let [from, to] = path.ends.map(|end| self.slot(end));
        let graphs = self.graphs(&path.graphs);
        format!("from {from} to {to} along {}{graphs}", Vec::from_iter(edges).join(" "))
    }
}
