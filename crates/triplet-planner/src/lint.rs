//! What in a query is valid SPARQL, and yet likely a mistake. The specification makes each of these
//! an error in an expression or an unbound variable, which only drops rows.

use std::fmt;

use hashbrown::HashSet;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term, Variable};
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression,
};
use spargebra::term::{NamedNodePattern, TermPattern};
use triplet_value::{Cast, Value};

use crate::syntax::Syntax;

/// Something in a query that is valid SPARQL but likely a mistake. It displays as one line.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Warning(String);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

type Names<'a> = HashSet<&'a str>;

/// The variables that may be bound at some place: its own, and those that an `EXISTS` sees.
#[derive(Clone, Copy)]
struct Scope<'s, 'a> {
    own: &'s Names<'a>,
    outer: Option<&'s Self>,
}

impl Scope<'_, '_> {
    fn binds(&self, name: &str) -> bool {
        std::iter::successors(Some(self), |scope| scope.outer).any(|scope| scope.own.contains(name))
    }
}

struct Linter<'a> {
    syntax: &'a Syntax,
    substituted: Names<'a>,
    is_function: &'a dyn Fn(&NamedNode) -> bool,
    seen: HashSet<String>,
    warnings: Vec<Warning>,
}

pub(crate) fn lint(
    syntax: &Syntax,
    substitutions: &[(String, Term)],
    is_function: &dyn Fn(&NamedNode) -> bool,
) -> Vec<Warning> {
    let substituted = substitutions.iter().map(|(name, _)| name.as_str()).collect();
    let mut linter =
        Linter { syntax, substituted, is_function, seen: HashSet::new(), warnings: Vec::new() };
    let (Query::Select { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }
    | Query::Ask { pattern, .. }) = &syntax.query;
    let own = &linter.pattern(pattern, None);
    if let Query::Construct { template, .. } = &syntax.query {
        for triple in template {
            let predicate = match &triple.predicate {
                NamedNodePattern::Variable(variable) => Some(variable),
                NamedNodePattern::NamedNode(_) => None,
            };
            let ends =
                [&triple.subject, &triple.object].into_iter().filter_map(|term| match term {
                    TermPattern::Variable(variable) => Some(variable),
                    _ => None,
                });
            ends.chain(predicate)
                .for_each(|variable| linter.read(variable, Scope { own, outer: None }));
        }
    }
    linter.warnings
}

fn union<'a>(a: Names<'a>, b: Names<'a>) -> Names<'a> {
    let (mut larger, smaller) = if a.len() < b.len() { (b, a) } else { (a, b) };
    larger.extend(smaller);
    larger
}

/// A literal as a message shows it: on one line, and not too long.
fn shown(text: &str) -> String {
    let cut = text.char_indices().nth(60).map(|(end, _)| format!("{}…", &text[..end]));
    Literal::from(cut.as_deref().unwrap_or(text)).to_string()
}

impl<'a> Linter<'a> {
    fn warn(&mut self, message: String) {
        if self.seen.insert(message.clone()) {
            self.warnings.push(Warning(message));
        }
    }

    fn read(&mut self, variable: &Variable, scope: Scope<'_, '_>) {
        let name = variable.as_str();
        if !scope.binds(name)
            && !self.substituted.contains(name)
            && self.syntax.written.contains_key(name)
        {
            self.warn(format!("{variable} is used where nothing binds it"));
        }
    }

    /// Checks a pattern, and gives the variables that it may bind.
    fn pattern(&mut self, pattern: &'a GraphPattern, outer: Option<&Scope<'_, 'a>>) -> Names<'a> {
        use GraphPattern as P;
        crate::deeper(|| match pattern {
            P::Join { left, right } | P::Union { left, right } => {
                union(self.pattern(left, outer), self.pattern(right, outer))
            }
            P::LeftJoin { left, right, expression } => {
                let own = union(self.pattern(left, outer), self.pattern(right, outer));
                self.over(own, expression, outer)
            }
            P::Minus { left, right } => {
                let own = self.pattern(left, outer);
                self.pattern(right, outer);
                own
            }
            P::Filter { inner, expr } => {
                let own = self.pattern(inner, outer);
                self.over(own, [expr], outer)
            }
            P::Extend { inner, variable, expression } => {
                let own = self.pattern(inner, outer);
                let mut own = self.over(own, [expression], outer);
                own.insert(variable.as_str());
                own
            }
            P::OrderBy { inner, expression } => {
                let own = self.pattern(inner, outer);
                let keys = expression
                    .iter()
                    .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key);
                self.over(own, keys, outer)
            }
            // What is not grouped stays in sight, because `HAVING` and `ORDER BY` sample it.
            P::Group { inner, variables, aggregates } => {
                let own = self.pattern(inner, outer);
                variables.iter().for_each(|key| self.read(key, Scope { own: &own, outer }));
                let arguments = aggregates.iter().filter_map(|(_, aggregate)| match aggregate {
                    AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                    AggregateExpression::CountSolutions { .. } => None,
                });
                self.over(own, arguments, outer)
            }
            P::Project { inner, variables } => {
                let selected = variables.iter().map(Variable::as_str);
                let given = selected.clone().filter(|name| outer.is_some_and(|it| it.binds(name)));
                let given = Scope { own: &given.collect(), outer: None };
                let own = &self.pattern(inner, Some(&given));
                variables.iter().for_each(|it| self.read(it, Scope { own, outer: Some(&given) }));
                selected.collect()
            }
            P::Graph { name, inner } => {
                let mut own = self.pattern(inner, outer);
                if let NamedNodePattern::Variable(variable) = name {
                    own.insert(variable.as_str());
                }
                own
            }
            P::Distinct { inner } | P::Reduced { inner } | P::Slice { inner, .. } => {
                self.pattern(inner, outer)
            }
            // The inside of a `SERVICE` is the endpoint's business.
            _ => {
                let mut own = Names::new();
                pattern.on_in_scope_variable(|variable| _ = own.insert(variable.as_str()));
                own
            }
        })
    }

    /// Checks expressions over rows with these variables, and gives them back.
    fn over(
        &mut self,
        own: Names<'a>,
        expressions: impl IntoIterator<Item = &'a Expression>,
        outer: Option<&Scope<'_, 'a>>,
    ) -> Names<'a> {
        use Expression as E;
        let scope = Scope { own: &own, outer };
        let mut open = Vec::from_iter(expressions);
        open.reverse();
        while let Some(expression) = open.pop() {
            match expression {
                E::NamedNode(_) => {}
                E::Literal(literal) => self.literal(literal),
                E::Variable(variable) | E::Bound(variable) => self.read(variable, scope),
                E::Exists(pattern) => _ = self.pattern(pattern, Some(&scope)),
                E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => open.push(a),
                E::Or(a, b)
                | E::And(a, b)
                | E::Equal(a, b)
                | E::SameTerm(a, b)
                | E::Greater(a, b)
                | E::GreaterOrEqual(a, b)
                | E::Less(a, b)
                | E::LessOrEqual(a, b)
                | E::Add(a, b)
                | E::Subtract(a, b)
                | E::Multiply(a, b)
                | E::Divide(a, b) => open.extend([&**b, a]),
                E::If(a, b, c) => open.extend([&**c, b, a]),
                E::In(a, list) => open.extend(list.iter().rev().chain([&**a])),
                E::Coalesce(list) => open.extend(list.iter().rev()),
                E::FunctionCall(function, arguments) => {
                    self.call(function, arguments);
                    open.extend(arguments.iter().rev());
                }
            }
        }
        own
    }

    fn literal(&mut self, literal: &Literal) {
        let value = Value::of_term(literal.into());
        if value.is_ill_typed() {
            self.warn(format!("{} is not a valid {}", shown(literal.value()), literal.datatype()));
        }
    }

    fn call(&mut self, function: &Function, arguments: &[Expression]) {
        match function {
            Function::Custom(name) => match (Cast::to(name.as_str()), arguments.len()) {
                (Some(_), 1) => {}
                (Some(_), count) => self.warn(format!("{name} takes 1 argument, not {count}")),
                (None, _) if (self.is_function)(name) => {}
                (None, _) => self.warn(format!(
                    "{name} is not a known function, so each call of it is an error"
                )),
            },
            Function::Regex => self.regex(&arguments[1..], None),
            Function::Replace => self.regex(&arguments[1..], Some(1)),
            _ => {}
        }
    }

    /// `arguments` are the pattern, the replacement if it has a place, and perhaps flags.
    fn regex(&mut self, arguments: &[Expression], replacement: Option<usize>) {
        let text = |place: usize| match arguments.get(place) {
            Some(Expression::Literal(it)) if it.datatype() == xsd::STRING => Some(it.value()),
            Some(_) => None,
            None => Some(""),
        };
        let Some((pattern, flags)) = text(0).zip(text(replacement.unwrap_or(0) + 1)) else {
            return;
        };
        let checked = match replacement {
            Some(place) => {
                triplet_regex::check_replacement(pattern, flags, text(place).unwrap_or(""))
            }
            None => triplet_regex::check(pattern, flags),
        };
        if let Err(error) = checked {
            self.warn(format!("the regular expression {} cannot be used: {error}", shown(pattern)));
        }
    }
}
