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
    /// The first operand times the others, which count rows. One that is unbound counts as 1, and
    /// a count that is too large ends the query.
    Weigh,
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

impl Aggregate {
    /// The variables that it reads.
    pub(crate) fn vars(&self) -> Vec<Var> {
        let distinct = self.distinct.iter().flatten().copied();
        self.argument.iter().flat_map(Expr::vars).chain(distinct).collect()
    }

    /// Whether a row that comes again makes no difference to it.
    pub(crate) fn ignores_repeats(&self) -> bool {
        use AggregateFunction::{Max, Min, Sample};
        (self.distinct.is_some() || matches!(self.function, Max | Min | Sample))
            && self.argument.iter().all(Expr::is_deterministic)
    }

    /// Whether people sort its input to choose its value.
    pub(crate) fn follows_order(&self) -> bool {
        matches!(self.function, AggregateFunction::GroupConcat { .. } | AggregateFunction::Sample)
    }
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

    /// Puts an expression in the place of a variable's value.
    pub(crate) fn replace(&mut self, var: Var, value: &Self) {
        self.change(&|leaf| {
            if *leaf == Self::Var(var) {
                leaf.clone_from(value);
            }
        });
    }

    /// How many nodes it has.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    /// About how many nanoseconds it takes for a row.
    pub(crate) fn cost(&self) -> f64 {
        match self {
            Self::Apply(..) if self.is_costly() => 80.0,
            Self::Apply(..) => 15.0,
            _ => 0.0,
        }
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
            use Operation::{And, Coalesce, If, In, Or, Weigh};
            match expr {
                Self::Var(var) => vars.push(*var),
                // These can get past an operand that is an error.
                Self::Apply(And | Or | Coalesce | If | In | Weigh, _)
                | Self::Constant(_)
                | Self::Bound(_) => {}
                Self::Apply(_, operands) => open.extend(operands),
            }
        }
        vars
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
