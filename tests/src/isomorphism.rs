//! Equality of tables, graphs and datasets up to the labels of blank nodes.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use oxrdf::{BlankNode, GraphName, Quad, Term, Triple};

/// A row of a table: a term, or none, in each column.
pub type Cells = Vec<Option<Term>>;

/// Nodes of different colours cannot correspond.
type Colours<'a> = HashMap<&'a BlankNode, u64>;

/// Whether one renaming of blank nodes makes the two multisets of rows equal.
pub fn same_rows(left: &[Cells], right: &[Cells]) -> bool {
    counts(left) == counts(right) || search([left, right], [left, right].map(one_colour))
}

/// Whether the two hold the same quads, each as often.
pub fn same_quads(left: &[Quad], right: &[Quad]) -> bool {
    let [left, right] = [left, right].map(|quads| Vec::from_iter(quads.iter().map(quad_cells)));
    same_rows(&left, &right)
}

/// A triple as a row.
pub fn triple_cells(Triple { subject, predicate, object }: Triple) -> Cells {
    vec![Some(subject.into()), Some(predicate.into()), Some(object)]
}

fn quad_cells(quad: &Quad) -> Cells {
    let mut cells = triple_cells(quad.clone().into());
    cells.push(match quad.graph_name.clone() {
        GraphName::NamedNode(node) => Some(node.into()),
        GraphName::BlankNode(node) => Some(node.into()),
        GraphName::DefaultGraph => None,
    });
    cells
}

/// How often each item occurs.
pub fn counts<T: Hash + Eq>(items: impl IntoIterator<Item = T>) -> HashMap<T, usize> {
    let mut counts = HashMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

fn blank(cell: &Option<Term>) -> Option<&BlankNode> {
    if let Some(Term::BlankNode(node)) = cell { Some(node) } else { None }
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

fn one_colour(rows: &[Cells]) -> Colours<'_> {
    rows.iter().flatten().filter_map(blank).map(|node| (node, 0)).collect()
}

/// A row with colours in place of its blank nodes.
fn painted<'a>(row: &'a Cells, colours: &Colours<'_>) -> Vec<Result<u64, &'a Option<Term>>> {
    row.iter().map(|cell| blank(cell).map(|node| colours[node]).ok_or(cell)).collect()
}

/// Recolours each node by the rows that it is in, until that tells no more nodes apart.
fn refine<'a>(rows: &'a [Cells], mut colours: Colours<'a>) -> Colours<'a> {
    loop {
        let mut next: Colours<'a> = colours.iter().map(|(&node, old)| (node, hash(old))).collect();
        for row in rows {
            let whole = hash(painted(row, &colours));
            for (column, node) in row.iter().enumerate().filter_map(|(i, c)| Some((i, blank(c)?))) {
                next.entry(node).and_modify(|sum| *sum = sum.wrapping_add(hash((whole, column))));
            }
        }
        if counts(next.values()).len() == counts(colours.values()).len() {
            return next;
        }
        colours = next;
    }
}

/// Where several nodes share a colour, tries each on the right as the partner of one on the left.
fn search<'a>(tables: [&'a [Cells]; 2], [left, right]: [Colours<'a>; 2]) -> bool {
    let (left, right) = (refine(tables[0], left), refine(tables[1], right));
    let rows = |side: usize, colours| counts(tables[side].iter().map(|row| painted(row, colours)));
    let classes = counts(left.values());
    if classes != counts(right.values()) || rows(0, &left) != rows(1, &right) {
        return false;
    }
    let Some((&node, &colour)) = left.iter().find(|(_, colour)| classes[colour] > 1) else {
        return true;
    };
    right.iter().filter(|(_, other)| **other == colour).any(|(&partner, _)| {
        let mut colours = [left.clone(), right.clone()];
        colours[0].insert(node, !colour);
        colours[1].insert(partner, !colour);
        search(tables, colours)
    })
}
