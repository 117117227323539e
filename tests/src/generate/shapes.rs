//! Queries of the shapes that the planner rewrites: joins that fan out, cycles, comparisons between
//! parts and repeated paths, under counts, `DISTINCT` and `ORDER BY` with `LIMIT`.

use fastrand::Rng;

use super::literals::word;
use super::query::{InScope, Writer};
use super::{Vocabulary, pick};

const NODES: [&str; 4] = ["?a", "?c", "?e", "?h"];
const VALUES: [&str; 3] = ["?b", "?d", "?f"];

/// A `SELECT` with spaces between tokens.
pub fn shaped_query(rng: &mut Rng, terms: &Vocabulary) -> String {
    let mut writer = Writer { rng, terms, budget: 0 };
    let scope = &mut InScope::new();
    let dataset = writer.dataset();
    if writer.chance(30) {
        let counted = word(writer.rng, "* DISTINCT?a DISTINCT?b DISTINCT?p");
        let link = writer.link("?a", "?b", scope);
        return format!("SELECT ( COUNT ( {counted} ) AS ?n ) {dataset} {{ {link} }}");
    }
    let mut body = match writer.rng.u8(..12) {
        0 | 1 => writer.link("?a", "?b", scope),
        2..=4 => writer.tree(scope),
        5 | 6 => writer.cycle(scope),
        7..=9 => writer.compared(scope),
        _ => writer.walk(scope),
    };
    while writer.chance(3) {
        body += &writer.addition(scope);
    }
    if !terms.graphs.is_empty() && writer.chance(5) {
        let name = if writer.rng.bool() { "?g" } else { pick(writer.rng, &terms.graphs) };
        scope.extend((name == "?g").then_some("?g"));
        body = format!("GRAPH {name} {{ {body} }}");
    }
    let (head, tail) = writer.modifiers(scope);
    format!("SELECT {head} {dataset} {{ {body} }} {tail}")
}

impl Writer<'_> {
    fn one_of(&mut self, names: &[&'static str]) -> &'static str {
        names[self.rng.usize(..names.len())]
    }

    fn link(&mut self, from: &'static str, to: &'static str, scope: &mut InScope) -> String {
        scope.extend([from, to]);
        let [p, q] = [(); 2].map(|()| pick(self.rng, &self.terms.predicates));
        match self.rng.u8(..16) {
            0 => format!("{from} {p} | ^ {q} {to} . "),
            1 => format!("{{ {from} {p} {to} }} UNION {{ {from} {q} [] }} "),
            2 | 3 => {
                let predicate = self.one_of(&["?p", "?q"]);
                scope.push(predicate);
                format!("{from} {predicate} {to} . ")
            }
            _ => format!("{from} {p} {to} . "),
        }
    }

    fn tree(&mut self, scope: &mut InScope) -> String {
        let mut text = self.link("?a", "?b", scope);
        for name in ["?c", "?d", "?e"].into_iter().take(self.rng.usize(1..4)) {
            let known = self.one_of(scope);
            let [from, to] = if self.rng.bool() { [known, name] } else { [name, known] };
            text += &self.link(from, to, scope);
        }
        text
    }

    fn cycle(&mut self, scope: &mut InScope) -> String {
        let corners = &NODES[..self.rng.usize(3..5)];
        let mut text = String::new();
        for (place, &corner) in corners.iter().enumerate() {
            let next = corners[(place + 1) % corners.len()];
            let [from, to] = if self.chance(3) { [next, corner] } else { [corner, next] };
            text += &self.link(from, to, scope);
        }
        if self.chance(3) {
            let to = self.one_of(&["?b", "?e"]);
            text += &self.link("?a", to, scope);
        }
        text
    }

    fn compared(&mut self, scope: &mut InScope) -> String {
        let mut first = self.link("?a", "?b", scope);
        let mut theirs = InScope::new();
        let subject = self.one_of(&["?a", "?c", "?c"]);
        let mut second = self.link(subject, "?d", &mut theirs);
        if self.chance(4) {
            first += &self.link("?a", "?e", scope);
            second += &self.link(subject, "?e", &mut theirs);
        }
        let mut test = self.comparison("?b", "?d");
        match self.rng.u8(..8) {
            0 => test += &format!(" && {}", self.comparison("?d", "?b")),
            1 => test += &format!(" || {}", self.comparison("?b", "?d")),
            2 => test += &format!(" && {}", self.comparison("?a", subject)),
            4 if subject == "?c" => test = "?b = ?c".to_owned(),
            3 => test = format!("?b = ?d || {} = {}", self.operand("?a"), self.operand("?d")),
            _ => {}
        }
        if self.chance(5) {
            first += &format!("OPTIONAL {{ {} }} ", self.link("?a", "?i", scope));
            test = test
                .replacen("?b", "COALESCE( ?i , ?b )", 1)
                // `BOUND` takes only a variable.
                .replace("BOUND ( COALESCE( ?i , ?b ) )", "BOUND ( ?i )")
                .replace("?b = ?c", "?b IN ( ?c , ?d )");
        }
        let form = self.rng.u8(..8);
        scope.extend(theirs.into_iter().filter(|_| form < 5));
        match form {
            0 | 1 => format!("{first} {second} FILTER ( {test} ) "),
            2 => {
                let value = self.operand("?b");
                let test = test.replace("?b", "?k");
                format!("{first} {second} BIND ( {value} AS ?k ) FILTER ( {test} ) ")
            }
            3 => format!("{first} OPTIONAL {{ {second} FILTER ( {test} ) }} "),
            4 => format!(
                "{first} OPTIONAL {{ {second} FILTER ( {test} ) }} FILTER ( ! BOUND ( ?d ) ) "
            ),
            _ => {
                let keyword = pick(self.rng, &["EXISTS", "NOT EXISTS"]);
                format!("{first} FILTER {keyword} {{ {second} FILTER ( {test} ) }} ")
            }
        }
    }

    fn comparison(&mut self, left: &'static str, right: &'static str) -> String {
        let sign = word(self.rng, "= = < <= > >=");
        let limit = self.terms.literal(self.rng);
        match self.rng.u8(..10) {
            0 => format!("ABS ( {left} - {right} ) {sign} {limit}"),
            1 => format!("{right} - {left} {sign} {limit}"),
            2 => format!("sameTerm ( {} , {} )", self.operand(left), self.operand(right)),
            3 => format!("{left} != {right}"),
            _ => format!("{} {sign} {}", self.operand(left), self.operand(right)),
        }
    }

    fn operand(&mut self, name: &'static str) -> String {
        match self.rng.u8(..12) {
            0 | 1 => format!("STR ( {name} )"),
            2 => format!("{} ( {name} )", word(self.rng, "LCASE DATATYPE LANG")),
            3 => format!("( {name} + ( 2 - 1 ) )"),
            4 => self.value(&[name], 1),
            _ => name.to_owned(),
        }
    }

    fn walk(&mut self, scope: &mut InScope) -> String {
        let first = if self.chance(4) { String::new() } else { self.link("?a", "?c", scope) };
        let from = self.one_of(&["?a", "?c"]);
        let to = self.one_of(&["?a", "?e", "?e", "?e"]);
        scope.extend([from, to]);
        let step =
            if self.rng.bool() { self.path(1) } else { self.terms.predicate(self.rng).into() };
        format!("{first} {from} ( {step} ) {} {to} . ", word(self.rng, "+ + *"))
    }

    fn addition(&mut self, scope: &mut InScope) -> String {
        let known = self.one_of(scope);
        let fresh = self.one_of(&[VALUES, ["?h", "?i", "?j"]].concat());
        match self.rng.u8(..8) {
            0..=2 => format!("OPTIONAL {{ {} }} ", self.link(known, fresh, scope)),
            3 => format!("FILTER ( {} ( {known} ) ) ", word(self.rng, "isIRI isLiteral")),
            4 => format!("FILTER ( {} ) ", self.test(scope, 1)),
            5 => format!("{{ {} FILTER ( {known} != {fresh} ) }} ", self.link(known, fresh, scope)),
            _ => {
                let keyword = pick(self.rng, &["MINUS", "FILTER EXISTS", "FILTER NOT EXISTS"]);
                let inner = &mut InScope::new();
                if self.chance(3) {
                    let other = self.one_of(scope);
                    return format!("{keyword} {{ {} }} ", self.link(known, other, inner));
                }
                let onward = self.one_of(&["?l", "?a"]);
                let links = [self.link(known, fresh, inner), self.link(onward, fresh, inner)];
                format!("{keyword} {{ {} }} ", links.concat())
            }
        }
    }

    /// What follows `SELECT`, and what follows the pattern.
    fn modifiers(&mut self, scope: &[&'static str]) -> (String, String) {
        let mut selected = Vec::from_iter((0..self.rng.usize(..3)).map(|_| self.one_of(scope)));
        selected.dedup();
        let mut keys = selected.join(" ");
        let mut names = keys.clone();
        if self.chance(4) {
            let source = self.one_of(scope);
            keys += &format!(" ( COALESCE( {} ) AS ?r )", self.operand(source));
            names += " ?r";
            selected.push("?r");
        }
        let (head, tail) = match self.rng.u8(..10) {
            0..=5 => {
                let aliases = &["?m", "?n", "?o"][..self.rng.usize(1..4)];
                let named = |name| format!(" ( {} AS {name} )", self.shaped_aggregate(scope));
                let head = names + &String::from_iter(aliases.iter().map(named));
                (head, if keys.is_empty() { String::new() } else { format!("GROUP BY {keys}") })
            }
            6 | 7 if !keys.is_empty() => (format!("DISTINCT {keys}"), String::new()),
            _ => {
                selected = scope.to_vec();
                ("*".to_owned(), String::new())
            }
        };
        if selected.is_empty() || !self.chance(3) {
            return (head, tail);
        }
        let name = self.one_of(&selected);
        let key = if self.chance(3) { self.operand(name) } else { name.to_owned() };
        let direction = word(self.rng, "ASC DESC");
        let slice = pick(self.rng, &["LIMIT 1", "LIMIT 3", "LIMIT 2 OFFSET 1"]);
        (head, format!("{tail} ORDER BY {direction} ( {key} ) {} {slice}", selected.join(" ")))
    }

    fn shaped_aggregate(&mut self, scope: &[&'static str]) -> String {
        match self.rng.u8(..6) {
            0 => "COUNT ( * )".to_owned(),
            1 | 2 => format!("COUNT ( DISTINCT {} )", self.one_of(scope)),
            3 => format!(
                "{} ( STRLEN ( STR ( {} ) ) )",
                word(self.rng, "SUM AVG"),
                self.one_of(scope)
            ),
            _ => self.aggregate(scope),
        }
    }
}
