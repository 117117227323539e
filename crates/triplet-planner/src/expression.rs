//! Expressions over ids and numbered variables.

pub use spargebra::algebra::{AggregateFunction, Function};
use triplet_dictionary::Id;

use crate::Var;

/// An expression over one row. `EXISTS` is not among them: it is a join that binds a variable.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expr {
    /// The variable's term. It is an error if the row does not bind it, or has no such column.
    Var(Var),
    /// A term of the query's [`Constants`](crate::Constants). [`Id::NONE`] is an error.
    Constant(Id),
    /// Whether the row binds the variable.
    Bound(Var),
    /// An operation and its operands.
    Apply(Operation, Vec<Expr>),
}

/// What an [`Expr::Apply`] does.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `||` over any number of operands.
    Or,
    /// `&&` over any number of operands.
    And,
    /// `!`.
    Not,
    /// `=`.
    Equal,
    /// `sameTerm`.
    SameTerm,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// Whether the first operand is `IN` the others.
    In,
    /// Binary `+`.
    Add,
    /// Binary `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// Unary `+`.
    Plus,
    /// Unary `-`.
    Minus,
    /// `IF`.
    If,
    /// `COALESCE`.
    Coalesce,
    /// A built-in function, a cast or an application's function. `BNODE` of a string has a second
    /// operand, a fresh blank node that stands for the solution.
    Call(Function),
}

/// One aggregate of a group.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Aggregate {
    /// The variable that it binds.
    pub var: Var,
    /// The function.
    pub function: AggregateFunction,
    /// What it is applied to, or `None` for `COUNT(*)`.
    pub argument: Option<Expr>,
    /// With `DISTINCT`: of the rows that agree on these variables, one counts.
    pub distinct: Option<Vec<Var>>,
}

impl Expr {
    /// Calls `visit` on it and on all that it contains.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        if let Self::Apply(_, operands) = self {
            operands.iter().for_each(|operand| operand.walk(visit));
        }
    }

    /// The variables that it reads, each once.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.walk(&mut |expr| match *expr {
            Self::Var(var) | Self::Bound(var) if !vars.contains(&var) => vars.push(var),
            _ => {}
        });
        vars
    }

    /// Whether equal rows always give it equal values.
    pub fn is_deterministic(&self) -> bool {
        let mut all = true;
        self.walk(&mut |expr| {
            all &= match expr {
                Self::Apply(Operation::Call(function), _) => match function {
                    Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode => false,
                    // Nothing is known of an application's function.
                    Function::Custom(name) => is_cast(name.as_str()),
                    _ => true,
                },
                _ => true,
            };
        });
        all
    }
}

fn is_cast(name: &str) -> bool {
    name.starts_with("http://www.w3.org/2001/XMLSchema#")
}
