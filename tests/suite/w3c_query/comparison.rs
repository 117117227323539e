//! When two answers to a query are the same.

use std::collections::HashSet;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern, OrderExpression};
use triplet_tests::isomorphism::{Cells, counts, same_rows};
use triplet_tests::w3c::{Results, Table};

/// The freedom that a query leaves. Beyond it, terms must be the same, spelling included.
#[derive(Default)]
pub(super) struct Comparison {
    is_reduced: bool,
    /// The conditions of the outermost `ORDER BY`.
    order: Vec<Expression>,
    /// The variables that hold computed values, whose numbers may be spelt in any way.
    computed: HashSet<String>,
}

impl Comparison {
    pub(super) fn new(query: Option<&Query>) -> Self {
        let mut comparison = Self::default();
        if let Some(Query::Select { pattern, .. }) = query {
            comparison.find_modifiers(pattern);
            comparison.find_computed(pattern);
        }
        comparison
    }

    fn find_modifiers(&mut self, pattern: &GraphPattern) {
        self.is_reduced |= matches!(pattern, GraphPattern::Reduced { .. });
        match pattern {
            GraphPattern::Slice { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner } => self.find_modifiers(inner),
            GraphPattern::Project { inner, .. } => {
                if let GraphPattern::OrderBy { expression, .. } = &**inner {
                    let key = |(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key;
                    self.order = expression.iter().cloned().map(key).collect();
                }
            }
            _ => {}
        }
    }

    fn find_computed(&mut self, pattern: &GraphPattern) {
        use GraphPattern as P;
        match pattern {
            P::Extend { inner, variable, expression } => {
                self.find_computed(inner);
                if match expression {
                    Expression::Variable(source) => self.computed.contains(source.as_str()),
                    Expression::Literal(_) => false,
                    _ => true,
                } {
                    self.computed.insert(variable.as_str().to_owned());
                }
            }
            P::Group { inner, aggregates, .. } => {
                self.find_computed(inner);
                self.computed.extend(aggregates.iter().map(|(name, _)| name.as_str().to_owned()));
            }
            P::Join { left, right }
            | P::LeftJoin { left, right, .. }
            | P::Union { left, right } => {
                self.find_computed(left);
                self.find_computed(right);
            }
            P::Minus { left: inner, .. }
            | P::Filter { inner, .. }
            | P::Graph { inner, .. }
            | P::OrderBy { inner, .. }
            | P::Project { inner, .. }
            | P::Distinct { inner }
            | P::Reduced { inner }
            | P::Slice { inner, .. } => self.find_computed(inner),
            P::Bgp { .. } | P::Path { .. } | P::Values { .. } | P::Service { .. } => {}
        }
    }

    pub(super) fn agree(&self, expected: &Results, actual: &Results) -> bool {
        match (expected, actual) {
            (Results::Boolean(a), Results::Boolean(b)) => a == b,
            (Results::Graph(a), Results::Graph(b)) => same_rows(&distinct(a), b),
            (Results::Solutions(a), Results::Solutions(b)) if a.variables == b.variables => {
                let (expected, actual) = (self.rows(a), self.rows(b));
                if !self.is_reduced {
                    return same_rows(&expected, &actual);
                }
                actual.len() <= expected.len()
                    && same_rows(&distinct(&expected), &distinct(&actual))
            }
            _ => false,
        }
    }

    /// The rows with computed numbers respelt, and with their rank as a last column.
    fn rows(&self, table: &Table) -> Vec<Cells> {
        let mut rows = table.rows.clone();
        for (row, rank) in rows.iter_mut().zip(self.ranks(table)) {
            for (name, cell) in table.variables.iter().zip(row.iter_mut()) {
                if self.computed.contains(name) {
                    *cell = cell.take().map(respelt);
                }
            }
            row.push(Some(Literal::from(rank).into()));
        }
        rows
    }

    /// Neighbours share a rank if they tie. Ties show only where the keys are selected variables,
    /// so under any other key each row has its own rank.
    fn ranks(&self, table: &Table) -> Vec<u64> {
        let column = |key: &Expression| match key {
            Expression::Variable(name) => table.variables.iter().position(|it| it == name.as_str()),
            _ => None,
        };
        let columns: Option<Vec<usize>> = self.order.iter().map(column).collect();
        let ties = |a: &Cells, b: &Cells| {
            columns.as_ref().is_some_and(|columns| columns.iter().all(|&at| tie(&a[at], &b[at])))
        };
        let mut ranks = vec![0];
        for pair in table.rows.windows(2) {
            ranks.push(ranks[ranks.len() - 1] + u64::from(!ties(&pair[0], &pair[1])));
        }
        ranks
    }
}

fn tie(a: &Option<Term>, b: &Option<Term>) -> bool {
    match (a, b) {
        (Some(Term::BlankNode(_)), Some(Term::BlankNode(_))) => true,
        _ => {
            a == b
                || triplet_tests::oracle::order(a.as_ref(), b.as_ref()).is_some_and(|it| it.is_eq())
        }
    }
}

fn distinct(rows: &[Cells]) -> Vec<Cells> {
    counts(rows).into_keys().cloned().collect()
}

/// One spelling for each value of a numeric datatype.
fn respelt(term: Term) -> Term {
    let Term::Literal(literal) = &term else { return term };
    let text = literal.value();
    let spelling = match literal.datatype() {
        xsd::INTEGER => text.parse::<i128>().ok().map(|value| value.to_string()),
        xsd::DECIMAL => {
            let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
            let fraction = fraction.trim_end_matches('0');
            let digits = format!("{whole}{fraction}").parse::<i128>().ok();
            digits.map(|digits| format!("{digits}e-{}", fraction.len()))
        }
        xsd::FLOAT => text.parse::<f32>().ok().map(|value| value.to_string()),
        xsd::DOUBLE => text.parse::<f64>().ok().map(|value| value.to_string()),
        _ => None,
    };
    spelling
        .map_or(term.clone(), |text| Literal::new_typed_literal(text, literal.datatype()).into())
}
