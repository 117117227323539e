//! Solution modifiers (sections 15 and 18.2.5).

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use oxrdf::Term;
use spargebra::algebra::{GraphPattern, OrderExpression};

use super::order::{order, total_order};
use super::{Decided, Row, Scope, Undecided};

/// A row's value for each condition of `ORDER BY`, with whether that condition descends.
pub type Keys = Vec<(Option<Term>, bool)>;

/// The rows that a query may give.
#[derive(Debug)]
pub struct Sequence {
    /// The candidates, in one of the orders that their keys allow.
    pub rows: Vec<(Keys, Row)>,
    /// How many of them an answer has. `REDUCED` and a cut through a tie leave a choice.
    pub count: RangeInclusive<usize>,
}

impl Sequence {
    fn all(rows: impl IntoIterator<Item = (Keys, Row)>) -> Self {
        let rows = Vec::from_iter(rows);
        Self { count: rows.len()..=rows.len(), rows }
    }

    pub(super) fn exact(self) -> Decided<impl Iterator<Item = (Keys, Row)>> {
        let is_exact = *self.count.start() == self.rows.len();
        is_exact.then(|| self.rows.into_iter()).ok_or(Undecided("a choice of rows"))
    }
}

/// Which of two rows must come first, or `None` if either may.
pub fn precedence(a: &Keys, b: &Keys) -> Option<Ordering> {
    compare(a, b, order).filter(|ordering| ordering.is_ne())
}

fn compare(
    a: &Keys,
    b: &Keys,
    order: impl Fn(Option<&Term>, Option<&Term>) -> Option<Ordering>,
) -> Option<Ordering> {
    let by_key = a.iter().zip(b).map(|((a, descends), (b, _))| {
        order(a.as_ref(), b.as_ref()).map(|it| if *descends { it.reverse() } else { it })
    });
    by_key.into_iter().find(|it| *it != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal))
}

/// Whether every allowed order has the same rows before `cut`.
fn is_clean_cut(rows: &[(Keys, Row)], cut: usize) -> bool {
    let (before, after) = rows.split_at(cut);
    let is_settled = |a: &(Keys, Row), b: &(Keys, Row)| {
        precedence(&a.0, &b.0) == Some(Ordering::Less) || a.1 == b.1
    };
    before.iter().all(|a| after.iter().all(|b| is_settled(a, b)))
}

impl Scope<'_> {
    pub(super) fn sequence(self, pattern: &GraphPattern) -> Decided<Sequence> {
        Ok(match pattern {
            GraphPattern::Slice { inner, start, length } => {
                let mut rows = Vec::from_iter(self.sequence(inner)?.exact()?);
                let start = rows.len().min(*start);
                let end = rows.len().min(start.saturating_add(length.unwrap_or(usize::MAX)));
                if start == end || is_clean_cut(&rows, start) && is_clean_cut(&rows, end) {
                    rows = rows.drain(start..end).collect();
                }
                Sequence { rows, count: end - start..=end - start }
            }
            GraphPattern::Distinct { inner } => {
                let mut seen = HashSet::new();
                Sequence::all(self.sequence(inner)?.exact()?.filter(|it| seen.insert(it.1.clone())))
            }
            GraphPattern::Reduced { inner } => {
                let rows = Vec::from_iter(self.sequence(inner)?.exact()?);
                let distinct = rows.iter().map(|(_, row)| row).collect::<HashSet<_>>().len();
                Sequence { count: distinct..=rows.len(), rows }
            }
            GraphPattern::Project { inner, variables } => {
                // A subquery sees only those bindings of an `EXISTS` that it projects.
                let is_kept = |name: &str| variables.iter().any(|kept| kept.as_str() == name);
                let mut outer = self.outer.clone();
                outer.retain(|name, _| is_kept(name));
                let scope = Scope { outer: &outer, ..self };
                let rows = match **inner {
                    GraphPattern::OrderBy { .. } => scope.sequence(inner)?,
                    _ => scope.unordered(inner)?,
                };
                Sequence::all(rows.exact()?.map(|(keys, mut row)| {
                    row.retain(|name, _| is_kept(name));
                    (keys, row)
                }))
            }
            GraphPattern::OrderBy { inner, expression } => {
                let mut rows = Vec::new();
                for row in self.rows(inner)? {
                    let keys = expression.iter().map(|condition| match condition {
                        OrderExpression::Asc(key) => Ok((self.value(key, &row)?, false)),
                        OrderExpression::Desc(key) => Ok((self.value(key, &row)?, true)),
                    });
                    rows.push((keys.collect::<Decided<Keys>>()?, row));
                }
                let total = |a: Option<&Term>, b: Option<&Term>| Some(total_order(a, b));
                rows.sort_by(|a, b| compare(&a.0, &b.0, total).unwrap_or(Ordering::Equal));
                Sequence::all(rows)
            }
            _ => self.unordered(pattern)?,
        })
    }

    fn unordered(self, pattern: &GraphPattern) -> Decided<Sequence> {
        Ok(Sequence::all(self.rows(pattern)?.into_iter().map(|row| (Keys::new(), row))))
    }
}
