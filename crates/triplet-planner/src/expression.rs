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
        self.walk(&mut |expr| all &= !matches!(expr, Self::Apply(it, _) if !it.is_deterministic()));
        all
    }
}

impl Operation {
    /// Whether equal operands always give it equal values.
    pub fn is_deterministic(&self) -> bool {
        match self {
            Self::Call(Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode) => {
                false
            }
            // Nothing is known of an application's function.
            Self::Call(Function::Custom(name)) => name.as_str().starts_with(triplet_value::XSD),
            _ => true,
        }
    }

    /// Whether it has to read the text of terms.
    pub fn is_costly(&self) -> bool {
        use Function::{Abs, Ceil, Floor, IsBlank, IsIri, IsLiteral, IsNumeric, Lang, Round};
        matches!(self, Self::Call(it) if !matches!(it, IsIri | IsBlank | IsLiteral | IsNumeric | Lang | Abs | Ceil | Floor | Round))
    }
}

/// What the planner knows of an expression.
impl Expr {
    pub(crate) fn fresh_blank() -> Self {
        Self::Apply(Operation::Call(Function::BNode), Vec::new())
    }

    /// The conditions that all hold exactly when this one does.
    pub(crate) fn conjuncts(self) -> Vec<Self> {
        if let Self::Apply(Operation::And, operands) = self { operands } else { vec![self] }
    }

    /// The condition that all of these hold, if there are any.
    pub(crate) fn all(mut conditions: Vec<Self>) -> Option<Self> {
        if conditions.len() > 1 {
            Some(Self::Apply(Operation::And, conditions))
        } else {
            conditions.pop()
        }
    }

    fn change(&mut self, change: &impl Fn(&mut Self)) {
        match self {
            Self::Apply(_, operands) => {
                operands.iter_mut().for_each(|operand| operand.change(change))
            }
            leaf => change(leaf),
        }
    }

    /// Puts a term in the place of a variable.
    pub(crate) fn fix(&mut self, var: Var, id: Id) {
        self.change(&|leaf| match *leaf {
            Self::Var(other) if other == var => *leaf = Self::Constant(id),
            Self::Bound(other) if other == var => *leaf = Self::Apply(Operation::And, Vec::new()),
            _ => {}
        });
    }

    pub(crate) fn rename(&mut self, from: Var, to: Var) {
        self.change(&|leaf| match leaf {
            Self::Var(var) | Self::Bound(var) if *var == from => *var = to,
            _ => {}
        });
    }

    /// Whether it is never an error, given the variables that are always bound.
    pub(crate) fn is_certain(&self, is_bound: impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Constant(id) => !id.is_none(),
            Self::Var(var) => is_bound(*var),
            _ => false,
        }
    }

    /// Whether its value may be a term of the row or of the query, rather than one that it makes.
    pub(crate) fn passes_ids(&self) -> bool {
        matches!(
            self,
            Self::Var(_) | Self::Constant(_) | Self::Apply(Operation::If | Operation::Coalesce, _)
        )
    }

    /// The variable whose terms it decodes, if it does. Those are cheapest to decode in order.
    pub(crate) fn decoded(&self) -> Option<Var> {
        self.is_costly().then(|| self.vars().first().copied())?
    }

    /// Variables that must be bound for it to be true.
    pub(crate) fn requires(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        let mut open = vec![self];
        if let Self::Bound(var) = self {
            vars.push(*var);
        }
        while let Some(expr) = open.pop() {
            use Operation::{And, Coalesce, If, In, Or};
            match expr {
                Self::Var(var) => vars.push(*var),
                // These can get past an operand that is an error.
                Self::Apply(And | Or | Coalesce | If | In, _)
                | Self::Constant(_)
                | Self::Bound(_) => {}
                Self::Apply(_, operands) => open.extend(operands),
            }
        }
        vars
    }

    /// If it says that two variables are equal: in which sense, and the two.
    pub(crate) fn equates(&self) -> Option<(&Operation, Var, Var)> {
        match self {
            Self::Apply(operation @ (Operation::Equal | Operation::SameTerm), operands) => {
                match operands[..] {
                    [Self::Var(a), Self::Var(b)] => Some((operation, a, b)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Whether it has to read the text of terms.
    pub(crate) fn is_costly(&self) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found |= matches!(expr, Self::Apply(it, _) if it.is_costly()));
        found
    }

    /// A guess at the share of rows for which it is true.
    pub(crate) fn selectivity(&self) -> f64 {
        use Function::{Contains, Regex, StrEnds, StrStarts};
        let Self::Apply(operation, operands) = self else { return 0.5 };
        let each = operands.iter().map(Self::selectivity);
        match operation {
            Operation::And => each.product(),
            Operation::Or => each.sum::<f64>().min(1.0),
            Operation::Not => (1.0 - each.sum::<f64>()).max(0.1),
            Operation::Equal | Operation::SameTerm | Operation::In => 0.1,
            Operation::Call(Regex | Contains | StrStarts | StrEnds) => 0.05,
            _ => 0.4,
        }
    }
}
