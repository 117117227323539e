//! Queries of the shapes in which the store treats values specially: ranges, joins on equality,
//! sorts and extremes, and subqueries inside `EXISTS`.

use fastrand::Rng;

use super::literals::{Edges, word};
use super::query::Writer;
use super::{Vocabulary, pick};

/// A `SELECT` over a vocabulary [of edges](Vocabulary::edges), with spaces between tokens.
pub fn value_query(rng: &mut Rng, terms: &Vocabulary) -> String {
    let edges = terms.edges.as_ref().unwrap();
    let mut writer = Writer { rng, terms, budget: 0 };
    let source = writer.source(edges, "?a", "?b");
    match writer.rng.u8(..12) {
        0 | 1 => {
            let depth = writer.rng.u8(..3);
            format!(
                "SELECT * {{ {source} FILTER ( {} ) }}",
                writer.typed_test(edges, &["?b"], depth)
            )
        }
        2 | 3 => {
            let value = writer.computed(edges, &["?b"], 2);
            format!("SELECT ?b ( {value} AS ?c ) {{ {source} }}")
        }
        4..=6 => writer.value_join(edges, &source),
        7 | 8 => {
            let key = writer.key(edges, "?b");
            let [first, second] = [(); 2].map(|()| word(writer.rng, "ASC DESC"));
            let slice = pick(writer.rng, &["", "", "LIMIT 1", "LIMIT 3", "LIMIT 2 OFFSET 2"]);
            let tie = if writer.rng.bool() { format!("{second} ( ?a )") } else { String::new() };
            format!("SELECT * {{ {source} }} ORDER BY {first} ( {key} ) {tie} {slice}")
        }
        9 => writer.summary(edges, &source, "?a", "?b"),
        _ => writer.exists_with_subquery(edges, &source),
    }
}

impl Writer<'_> {
    /// A pattern that binds a node and a value, which is stored, given or computed.
    fn source(&mut self, edges: &Edges, node: &str, value: &'static str) -> String {
        let predicate = pick(self.rng, &self.terms.predicates);
        match self.rng.u8(..10) {
            0 => {
                let rows = self.several(1..7, "", |writer| {
                    let name = pick(writer.rng, &writer.terms.nodes);
                    format!("( {name} {} )", writer.terms.literal(writer.rng))
                });
                format!("VALUES ( {node} {value} ) {{ {rows} }}")
            }
            1 => {
                let computed = self.computed(edges, &["?e"], 1);
                format!("{{ SELECT {node} ( {computed} AS {value} ) {{ {node} {predicate} ?e }} }}")
            }
            _ => format!("{node} {predicate} {value} ."),
        }
    }

    fn key(&mut self, edges: &Edges, name: &'static str) -> String {
        if self.chance(3) { self.computed(edges, &[name], 1) } else { name.to_owned() }
    }

    fn value_join(&mut self, edges: &Edges, source: &str) -> String {
        let other = self.source(edges, "?c", "?d");
        let test = match self.rng.u8(..10) {
            0..=4 => "?b = ?d".to_owned(),
            5 => format!("{} = {}", self.key(edges, "?d"), self.key(edges, "?b")),
            6 => "?d = ?b && ?a != ?c".to_owned(),
            7 => word(self.rng, "sameTerm(?b,?d) ?b!=?d ?b=?d||?a=?c !(?b!=?d)").to_owned(),
            _ => self.typed_test(edges, &["?b", "?d"], 1),
        };
        let joined = format!("{other} FILTER ( {test} )");
        let pattern =
            match pick(self.rng, &["", "", "OPTIONAL", "FILTER EXISTS", "FILTER NOT EXISTS"]) {
                "" => joined,
                keyword => format!("{keyword} {{ {joined} }}"),
            };
        format!("SELECT * {{ {source} {pattern} }}")
    }

    /// An aggregate as `?n`, for each node or for all.
    fn summary(&mut self, edges: &Edges, source: &str, node: &str, value: &'static str) -> String {
        let function = word(self.rng, "MIN MAX MIN MAX SUM AVG COUNT");
        let distinct = pick(self.rng, &["", "", "", "DISTINCT"]);
        let aggregate = format!("( {function} ( {distinct} {} ) AS ?n )", self.key(edges, value));
        let having = match self.rng.u8(..6) {
            0 => format!("HAVING ( {} )", self.typed_test(edges, &["?n"], 0)),
            1 => format!("HAVING ( ?m {} )", pick(self.rng, &["> 1", "= 1", "< COUNT ( * ) + 1"])),
            _ => String::new(),
        };
        let (key, grouping) = if self.chance(4) { ("", "") } else { (node, "GROUP BY") };
        format!(
            "SELECT {key} {aggregate} ( COUNT ( * ) AS ?m ) {{ {source} }} {grouping} {key} {having}"
        )
    }

    fn exists_with_subquery(&mut self, edges: &Edges, source: &str) -> String {
        let node = word(self.rng, "?a ?a ?a ?c");
        let value = word(self.rng, "?b ?d ?d");
        let mut inner = self.source(edges, node, value);
        if self.chance(3) {
            inner += &format!(" FILTER ( {} )", self.typed_test(edges, &[value, "?b"], 0));
        }
        let (subquery, result) = if self.chance(3) {
            (self.summary(edges, &inner, node, value), "?n")
        } else {
            let both = format!("{node} {value}");
            let head = [node, value, &both, &both, "*"][self.rng.usize(..5)];
            let distinct = pick(self.rng, &["", "", "DISTINCT"]);
            let slice = pick(self.rng, &["", "LIMIT 1", "LIMIT 2", "OFFSET 1", "OFFSET 2 LIMIT 1"]);
            let direction = word(self.rng, "ASC DESC");
            let order = match head == node && !distinct.is_empty() {
                true => format!("ORDER BY {direction} ( {node} )"),
                false => format!("ORDER BY {direction} ( {value} ) STR ( {value} ) {node}"),
            };
            (format!("SELECT {distinct} {head} {{ {inner} }} {order} {slice}"), value)
        };
        let after = match self.rng.u8(..4) {
            0 => format!("FILTER ( {result} {} ?b )", word(self.rng, "= < >= !=")),
            1 => format!("{node} {} ?f", pick(self.rng, &self.terms.predicates)),
            _ => String::new(),
        };
        let exists = format!("EXISTS {{ {{ {subquery} }} {after} }}");
        match pick(self.rng, &["FILTER", "FILTER NOT", ""]) {
            "" => format!("SELECT * {{ {source} BIND ( {exists} AS ?found ) }}"),
            keyword => format!("SELECT * {{ {source} {keyword} {exists} }}"),
        }
    }
}
