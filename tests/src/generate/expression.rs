//! Expressions, within what the oracle can evaluate. Each is bracketed or a call.

use super::pick;
use super::query::Writer;

const COMPARISONS: [&str; 7] = ["=", "=", "!=", "<", "<=", ">", ">="];

impl Writer<'_> {
    /// An expression that is mostly a boolean.
    pub(super) fn test(&mut self, scope: &[&'static str], depth: u8) -> String {
        if let Some(edges) = &self.terms.edges
            && self.chance(3)
        {
            return self.typed_test(edges, scope, depth);
        }
        let (terms, deeper) = (self.terms, depth.saturating_sub(1));
        let (name, other) = (self.used(scope), self.used(scope));
        let comparison = pick(self.rng, &COMPARISONS);
        match self.rng.u8(..if depth == 0 { 16 } else { 28 }) {
            0 | 1 => format!("( {name} {comparison} {} )", terms.literal(self.rng)),
            2 => format!("( {} {comparison} {name} )", terms.literal(self.rng)),
            3 => format!("( {name} {} {} )", pick(self.rng, &["=", "!="]), terms.node(self.rng)),
            4 | 5 => format!("( {name} {comparison} {other} )"),
            6 => format!("sameTerm ( {name} , {} )", self.value(scope, 0)),
            7 | 8 => format!("( {} BOUND ( {name} ) )", pick(self.rng, &["", "!"])),
            9 | 10 => {
                format!("{} ( {name} )", pick(self.rng, &["isIRI", "isLiteral", "isBlank"]))
            }
            11 => {
                let list = self.several(0..4, ",", |writer| writer.value(scope, 0));
                format!("( {name} {} ( {list} ) )", pick(self.rng, &["IN", "NOT IN"]))
            }
            12 | 13 => {
                let text = if self.rng.bool() { format!("STR ( {name} )") } else { name.into() };
                let parts = ["''", "'a'", "'ab'", "'a'@en", "'1'", "'http://example.org/n'", other];
                let function = pick(self.rng, &["STRSTARTS", "STRSTARTS", "CONTAINS"]);
                format!("{function} ( {text} , {} )", pick(self.rng, &parts))
            }
            14 => format!("( LANG ( {name} ) = {} )", pick(self.rng, &["''", "'en'", "'EN'"])),
            15 => {
                let datatype = pick(self.rng, &["xsd:integer", "xsd:string", "xsd:decimal"]);
                format!("( DATATYPE ( {name} ) = {datatype} )")
            }
            16..=18 => format!("( {} )", self.several(2..4, "||", |it| it.test(scope, deeper))),
            19 => format!("( {} )", self.several(2..3, "&&", |it| it.test(scope, deeper))),
            20 => {
                let [low, high] = [(); 2].map(|()| terms.literal(self.rng));
                format!("( {name} >= {low} && {name} < {high} )")
            }
            21..=23 => format!("( ! {} )", self.test(scope, deeper)),
            24 if self.spend() => format!("( {} )", self.exists(scope)),
            25 => self.value(scope, deeper),
            _ => format!("( {} {comparison} {} )", self.value(scope, depth), self.value(scope, 0)),
        }
    }

    /// An expression of any type.
    pub(super) fn value(&mut self, scope: &[&'static str], depth: u8) -> String {
        if let Some(edges) = &self.terms.edges
            && depth > 0
            && self.rng.bool()
        {
            return self.computed(edges, scope, depth);
        }
        let inner = |writer: &mut Self| writer.value(scope, depth.saturating_sub(1));
        match self.rng.u8(..if depth == 0 { 5 } else { 17 }) {
            0..=2 => self.used(scope).to_owned(),
            3 | 4 => self.terms.term(self.rng).to_owned(),
            5..=7 => {
                let operand = match self.chance(3) {
                    true => inner(self),
                    false => pick(self.rng, &["0", "1", "2", "0.5"]).to_owned(),
                };
                format!("( {} {} {operand} )", inner(self), pick(self.rng, &["+", "-", "*", "/"]))
            }
            8 => format!("( - ( {} ) )", inner(self)),
            9 => format!(
                "IF ( {} , {} , {} )",
                self.test(scope, depth - 1),
                inner(self),
                inner(self)
            ),
            10 | 11 => format!("COALESCE( {} )", self.several(1..4, ",", inner)),
            12 | 13 => {
                let function = pick(self.rng, &["STR", "STR", "LANG", "DATATYPE", "STRLEN"]);
                format!("{function} ( {} )", inner(self))
            }
            14 => format!("CONCAT( {} )", self.several(1..3, ",", inner)),
            _ => self.test(scope, depth - 1),
        }
    }
}
