//! The operators of the algebra on multisets of rows (section 18.5).

use std::collections::HashMap;

use oxrdf::Term;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;

use super::{Decided, Row, Scope, Slot, Undecided, having, in_scope};

impl Scope<'_> {
    pub(super) fn rows(self, pattern: &GraphPattern) -> Decided<Vec<Row>> {
        use GraphPattern as P;
        if let Some(rewritten) = having::rewritten(pattern) {
            return self.rows(&rewritten);
        }
        let mut rows = Vec::new();
        match pattern {
            P::Bgp { patterns } => {
                rows.push(self.outer.clone());
                for pattern in patterns {
                    rows = self.join(&rows, &self.matches(pattern))?;
                }
            }
            P::Path { subject, path, object } => {
                let slots = [subject, object].map(Slot::of);
                let pairs = self.path(slots[0].term(), path, slots[1].term())?;
                rows = self.leaf(pairs.iter().filter_map(|pair| bind(&slots, pair)))?;
            }
            P::Values { variables, bindings } => {
                rows = self.leaf(bindings.iter().map(|cells| {
                    let names = variables.iter().map(|variable| variable.as_str().to_owned());
                    let cells = names.zip(cells.iter().cloned());
                    cells.filter_map(|(name, cell)| Some((name, cell?.into()))).collect()
                }))?;
            }
            P::Join { left, right } => rows = self.join(&self.rows(left)?, &self.rows(right)?)?,
            P::Union { left, right } => rows = [self.rows(left)?, self.rows(right)?].concat(),
            P::LeftJoin { left, right, expression } => {
                let right = self.rows(right)?;
                for row in self.rows(left)? {
                    let before = rows.len();
                    for merged in right.iter().filter_map(|other| merge(&row, other)) {
                        if expression.as_ref().map_or(Ok(true), |test| self.holds(test, &merged))? {
                            rows.push(merged);
                        }
                    }
                    if rows.len() == before {
                        rows.push(row);
                    }
                    self.within_limit(&rows)?;
                }
            }
            P::Minus { left, right } => {
                // Inside EXISTS both sides hold all of the outer row, which alone is no overlap.
                let (mut shared, of_right) = (in_scope(left), in_scope(right));
                shared.retain(|name| of_right.contains(name));
                let removes = |a: &Row, b: &Row| {
                    shared.iter().any(|name| a.contains_key(name) && b.contains_key(name))
                        && compatible(a, b)
                };
                let right = self.rows(right)?;
                rows = self.rows(left)?;
                rows.retain(|row| !right.iter().any(|other| removes(row, other)));
            }
            P::Filter { expr, inner } => {
                for row in self.rows(inner)? {
                    if self.holds(expr, &row)? {
                        rows.push(row);
                    }
                }
            }
            P::Extend { inner, variable, expression } => {
                for mut row in self.rows(inner)? {
                    // A group drops the outer row, whose variables are bound all the same.
                    if [&row, self.outer].iter().any(|it| it.contains_key(variable.as_str())) {
                        return Err(Undecided("BIND of a bound variable"));
                    }
                    let value = self.value(expression, &row)?;
                    row.extend(value.map(|term| (variable.as_str().to_owned(), term)));
                    rows.push(row);
                }
            }
            P::Graph { name, inner } => {
                let slot = [Slot::of_name(name)];
                for (name, graph) in &self.dataset.named {
                    if let Some(named) = bind(&slot, std::slice::from_ref(name)) {
                        rows.extend(self.join(&Scope { graph, ..self }.rows(inner)?, &[named])?);
                    }
                }
            }
            P::Group { inner, variables, aggregates } => {
                rows = self.group(self.rows(inner)?, variables, aggregates)?;
            }
            P::Slice { .. }
            | P::Distinct { .. }
            | P::Reduced { .. }
            | P::Project { .. }
            | P::OrderBy { .. } => {
                rows = self.leaf(self.sequence(pattern)?.exact()?.map(|(_, row)| row))?;
            }
            P::Service { .. } => return Err(Undecided("SERVICE")),
        }
        self.within_limit(&rows)?;
        Ok(rows)
    }

    pub(super) fn within_limit<T>(self, rows: &[T]) -> Decided<()> {
        if rows.len() > self.most_rows { Err(Undecided("too many rows")) } else { Ok(()) }
    }

    fn matches(self, pattern: &TriplePattern) -> Vec<Row> {
        let slots = Slot::of_triple(pattern);
        self.graph.iter().filter_map(|triple| bind(&slots, triple)).collect()
    }

    /// Joins the outer row into the rows of a leaf or a subquery.
    fn leaf(self, rows: impl Iterator<Item = Row>) -> Decided<Vec<Row>> {
        self.join(&Vec::from_iter(rows), std::slice::from_ref(self.outer))
    }

    /// A nested loop. So that large graphs can be checked, the inner loop leaves out the rows that
    /// differ in a variable that every row binds.
    fn join(self, left: &[Row], right: &[Row]) -> Decided<Vec<Row>> {
        let mut always: Vec<&String> = left.iter().take(1).flat_map(Row::keys).collect();
        always.retain(|name| right.iter().chain(left).all(|row| row.contains_key(*name)));
        let mut alike = HashMap::<Vec<&Term>, Vec<&Row>>::new();
        for row in right {
            alike.entry(always.iter().map(|name| &row[*name]).collect()).or_default().push(row);
        }
        let mut rows = Vec::new();
        for row in left {
            let others = alike.get(&Vec::from_iter(always.iter().map(|name| &row[*name])));
            rows.extend(others.into_iter().flatten().filter_map(|other| merge(row, other)));
            self.within_limit(&rows)?;
        }
        Ok(rows)
    }
}

/// The row that makes the slots equal to the terms, if there is one.
fn bind(slots: &[Slot], terms: &[Term]) -> Option<Row> {
    let places = || slots.iter().zip(terms);
    if places().any(|(slot, term)| slot.term().is_some_and(|constant| constant != term)) {
        return None;
    }
    let mut row = Row::new();
    for (slot, term) in places() {
        if let Slot::Variable(name) = slot
            && row.insert(name.clone(), term.clone()).is_some_and(|old| old != *term)
        {
            return None;
        }
    }
    Some(row)
}

fn compatible(a: &Row, b: &Row) -> bool {
    a.iter().all(|(name, term)| b.get(name).is_none_or(|other| other == term))
}

fn merge(a: &Row, b: &Row) -> Option<Row> {
    compatible(a, b).then(|| {
        let mut merged = a.clone();
        merged.extend(b.clone());
        merged
    })
}
