//! Group graph patterns and property paths.

use super::pick;
use super::query::{InScope, VARIABLES, Writer};

impl Writer<'_> {
    /// A group in braces. Adds the variables that it may bind to `outer`.
    pub(super) fn group(&mut self, outer: &mut InScope) -> String {
        self.group_seeing(outer, &[])
    }

    /// A group whose filters also see the variables `seen`, which it does not assign.
    pub(super) fn group_seeing(&mut self, outer: &mut InScope, seen: &[&'static str]) -> String {
        let (mut scope, mut parts) = (InScope::new(), Vec::new());
        if !self.chance(5) {
            parts.push(self.triple(&mut scope));
        }
        while (parts.len() < 2 || self.rng.bool()) && !self.chance(5) && self.spend() {
            parts.push(self.element(&mut scope, seen));
        }
        if parts.is_empty() && !self.chance(4) {
            parts.push(self.triple(&mut scope));
        }
        // A filter applies to its whole group, wherever it stands.
        if self.chance(10) {
            parts.insert(0, format!("FILTER ( {} )", self.test(&[&scope, seen].concat(), 1)));
        }
        for name in scope {
            outer.extend((!outer.contains(&name)).then_some(name));
        }
        format!("{{ {} }}", parts.join(" "))
    }

    fn element(&mut self, scope: &mut InScope, seen: &[&'static str]) -> String {
        let mut visible = [scope, seen].concat();
        match self.rng.u8(..28) {
            0..=2 => self.triple(scope),
            3..=6 => format!("OPTIONAL {}", self.group_seeing(scope, &visible)),
            7..=9 => self.several(2..4, "UNION", |writer| writer.group_seeing(scope, seen)),
            10 | 11 => format!("MINUS {}", self.group_seeing(&mut InScope::new(), seen)),
            12..=15 => format!("FILTER ( {} )", self.test(&visible, 2)),
            16 | 17 => format!("FILTER {}", self.exists(&visible)),
            18 | 19 => {
                let value = self.value(&visible, 2);
                let Some(name) = self.fresh(&mut visible) else { return String::new() };
                scope.push(name);
                format!("BIND ( {value} AS {name} )")
            }
            20 | 21 => self.values(scope),
            22 | 23 => format!("{{ {} }}", self.select(scope, None)),
            24..=26 if !self.terms.graphs.is_empty() => {
                let name = match self.rng.u8(..6) {
                    0 | 1 => self.graph_name().to_owned(),
                    2 => self.bound(scope).to_owned(),
                    _ => {
                        scope.push("?g");
                        "?g".to_owned()
                    }
                };
                format!("GRAPH {name} {}", self.group_seeing(scope, seen))
            }
            _ => self.group_seeing(scope, seen),
        }
    }

    pub(super) fn exists(&mut self, scope: &[&'static str]) -> String {
        let keyword = pick(self.rng, &["EXISTS", "NOT EXISTS"]);
        if self.chance(4) {
            return format!("{keyword} {{ {{ {} }} }}", self.select(&mut InScope::new(), None));
        }
        format!("{keyword} {}", self.group_seeing(&mut InScope::new(), scope))
    }

    /// A variable for a pattern to bind.
    fn bound(&mut self, scope: &mut InScope) -> &'static str {
        let name = match self.rng.u8(..40) {
            0 => "?g",
            1 | 2 => "?e",
            _ => VARIABLES[self.rng.usize(..4)],
        };
        scope.push(name);
        name
    }

    fn triple(&mut self, scope: &mut InScope) -> String {
        let terms = self.terms;
        let subject = match self.rng.u8(..30) {
            0..=2 => terms.node(self.rng),
            3 => terms.literal(self.rng),
            4 => "[]",
            5..=17 => {
                scope.push("?a");
                "?a"
            }
            _ => self.bound(scope),
        };
        let predicate = match self.rng.u8(..20) {
            0 => self.bound(scope).to_owned(),
            1 | 2 => {
                scope.push("?p");
                "?p".to_owned()
            }
            3..=6 => self.path(2),
            _ => terms.predicate(self.rng).to_owned(),
        };
        let object = match self.rng.u8(..30) {
            0..=3 => terms.term(self.rng),
            4 => "[]",
            5..=15 => {
                scope.push("?b");
                "?b"
            }
            _ => self.bound(scope),
        };
        format!("{subject} {predicate} {object} .")
    }

    pub(super) fn path(&mut self, depth: u8) -> String {
        let terms = self.terms;
        let inner = |writer: &mut Self| match depth == 0 || writer.rng.bool() {
            true => terms.predicate(writer.rng).to_owned(),
            false => format!("( {} )", writer.path(depth - 1)),
        };
        match self.rng.u8(..10) {
            0 => format!("^ {}", inner(self)),
            1 | 2 => self.several(2..4, "/", inner),
            3 | 4 => self.several(2..4, "|", inner),
            5 => {
                let member = |writer: &mut Self| {
                    format!("{}{}", pick(writer.rng, &["", "", "^"]), terms.predicate(writer.rng))
                };
                format!("! ( {} )", self.several(1..3, "|", member))
            }
            _ => format!("{} {}", inner(self), pick(self.rng, &["*", "+", "?"])),
        }
    }

    fn values(&mut self, scope: &mut InScope) -> String {
        let mut names = vec![self.bound(scope)];
        if self.rng.bool() {
            names.push(self.bound(scope));
            names.dedup();
        }
        let cell = |writer: &mut Self| match writer.rng.u8(..6) {
            0 => "UNDEF".to_owned(),
            1 | 2 => writer.terms.literal(writer.rng).to_owned(),
            _ => writer.terms.node(writer.rng).to_owned(),
        };
        let (width, least) = (names.len(), usize::from(!self.chance(8)));
        let rows = self.several(least..5, "", |writer| {
            format!("( {} )", writer.several(width..width + 1, "", cell))
        });
        format!("VALUES ( {} ) {{ {rows} }}", names.join(" "))
    }
}
