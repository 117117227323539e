//! Grouping and the set functions (section 18.5.1).

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use oxrdf::{Literal, Term, Variable};
use spargebra::algebra::{AggregateExpression, AggregateFunction};

use super::arithmetic::{Operator, arithmetic, sum};
use super::order::order;
use super::value::{Value, integer};
use super::{Decided, Row, Scope, Undecided};

impl Scope<'_> {
    pub(super) fn group(
        self,
        rows: Vec<Row>,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Decided<Vec<Row>> {
        let mut groups = HashMap::<Row, Vec<Row>>::new();
        if keys.is_empty() {
            groups.insert(Row::new(), Vec::new());
        }
        for mut row in rows {
            row.retain(|name, _| !name.starts_with("_:"));
            let mut key = row.clone();
            key.retain(|name, _| keys.iter().any(|variable| variable.as_str() == name));
            groups.entry(key).or_default().push(row);
        }
        let summarise = |(mut row, members): (Row, Vec<Row>)| {
            for (variable, aggregate) in aggregates {
                let value = self.aggregate(aggregate, &members)?;
                row.extend(value.map(|term| (variable.as_str().to_owned(), term)));
            }
            Ok(row)
        };
        groups.into_iter().map(summarise).collect()
    }

    fn aggregate(self, aggregate: &AggregateExpression, rows: &[Row]) -> Decided<Option<Term>> {
        match aggregate {
            AggregateExpression::CountSolutions { distinct: false } => {
                Ok(Some(integer(rows.len())))
            }
            AggregateExpression::CountSolutions { distinct: true } => {
                Ok(Some(integer(rows.iter().collect::<HashSet<_>>().len())))
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                let values = rows.iter().map(|row| self.value(expr, row));
                let (mut values, mut seen) = (values.collect::<Decided<Vec<_>>>()?, HashSet::new());
                let has_error = values.contains(&None);
                values.retain(|value| !distinct || seen.insert(value.clone()));
                set_function(name, &Vec::from_iter(values.into_iter().flatten()), has_error)
            }
        }
    }
}

fn set_function(
    name: &AggregateFunction,
    terms: &[Term],
    has_error: bool,
) -> Decided<Option<Term>> {
    use AggregateFunction as F;
    let extreme = |side: Ordering| {
        let beats = |a: &Term, b: &Term| a == b || order(Some(a), Some(b)) == Some(side);
        let winner = terms.iter().find(|a| terms.iter().all(|b| beats(a, b)));
        winner.cloned().map(Some).ok_or(Undecided("a tie in MIN or MAX"))
    };
    match name {
        F::Count => Ok(Some(integer(terms.len()))),
        F::Sum | F::Avg | F::GroupConcat { .. } if has_error => Ok(None),
        F::Sum => sum(terms),
        F::Avg if terms.is_empty() => Ok(Some(integer(0))),
        F::Avg => sum(terms)?
            .map_or(Ok(None), |sum| arithmetic(Operator::Divide, &sum, &integer(terms.len()))),
        F::Min | F::Max | F::Sample if terms.is_empty() => Ok(None),
        F::Min => extreme(Ordering::Less),
        F::Max => extreme(Ordering::Greater),
        _ if terms.iter().any(|term| *term != terms[0]) => Err(Undecided("the order in a group")),
        F::Sample => Ok(terms.first().cloned()),
        F::GroupConcat { separator } => {
            let texts = terms.iter().map(|term| match Value::of(term) {
                Value::Text(text, None) => Ok(text),
                _ => Err(Undecided("GROUP_CONCAT of other than strings")),
            });
            let text =
                texts.collect::<Decided<Vec<_>>>()?.join(separator.as_deref().unwrap_or(" "));
            Ok(Some(Literal::from(text).into()))
        }
        F::Custom(_) => Err(Undecided("a custom aggregate")),
    }
}
