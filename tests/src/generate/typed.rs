//! Expressions whose operands are mostly of the types that they take. Each is bracketed or a call.

use super::literals::{Edges, Family, word};
use super::query::Writer;
use super::regex::{regex, replacement};

const CASTS: [(Family, &str); 4] = [
    (Family::Number, "integer decimal float double float double long int unsignedByte"),
    (Family::Moment, "dateTime date time dateTimeStamp gYear gYearMonth"),
    (Family::Duration, "duration dayTimeDuration yearMonthDuration"),
    (Family::Text, "string"),
];
const FACTORS: &str = "0 1 2 3 -1 0.5 1.5 -2.5 0.1 2e0 0.25e0 '1.5'^^xsd:float 'INF'^^xsd:double";

impl Writer<'_> {
    /// A comparison of two values of one family, or a test of a string.
    pub(super) fn typed_test(
        &mut self,
        edges: &Edges,
        scope: &[&'static str],
        depth: u8,
    ) -> String {
        let family = edges.family(self.rng);
        let left = self.typed(edges, family, scope, depth);
        if family == Family::Text && !self.chance(3) {
            let (pattern, flags) = regex(self.rng);
            return format!("REGEX ( {left} , {pattern} {flags} )");
        }
        let right = self.typed(edges, family, scope, depth / 2);
        match family {
            Family::Text if self.rng.bool() => {
                format!("{} ( {left} , {right} )", word(self.rng, "STRSTARTS STRENDS CONTAINS"))
            }
            _ => format!("( {left} {} {right} )", word(self.rng, "= = = != < <= > >=")),
        }
    }

    /// A value that is worked out from those of the data's types.
    pub(super) fn computed(&mut self, edges: &Edges, scope: &[&'static str], depth: u8) -> String {
        let family = edges.family(self.rng);
        let operand = self.typed(edges, family, scope, depth.saturating_sub(1));
        match (self.rng.u8(..10), family) {
            (0, _) => format!("xsd:string( {operand} )"),
            (1, _) => {
                let (_, names) = CASTS[self.rng.usize(..CASTS.len())];
                format!("xsd:{}( {operand} )", word(self.rng, &format!("{names} boolean")))
            }
            (2 | 3, Family::Moment) => {
                let part = word(self.rng, "YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ");
                format!("{part} ( {operand} )")
            }
            (4 | 5, Family::Moment) => {
                format!("( {operand} - {} )", self.typed(edges, family, scope, 0))
            }
            (2 | 3, Family::Duration) => {
                format!("( {operand} / {} )", self.typed(edges, family, scope, 0))
            }
            (2, Family::Number) => format!("{} ( {operand} )", word(self.rng, "isNumeric STR !")),
            (2, Family::Text) => {
                format!("{} ( {operand} )", word(self.rng, "STRLEN ENCODE_FOR_URI"))
            }
            (3, Family::Text) => {
                format!("LANGMATCHES ( LANG ( {operand} ) , {} )", word(self.rng, "'*' 'EN' 'e'"))
            }
            _ => self.derived(edges, family, scope, depth.saturating_sub(1)),
        }
    }

    fn typed(
        &mut self,
        edges: &Edges,
        family: Family,
        scope: &[&'static str],
        depth: u8,
    ) -> String {
        match self.rng.u8(..if depth == 0 { 5 } else { 8 }) {
            0..=2 if edges.families.contains(&family) => self.used(scope).to_owned(),
            3 if edges.families == [family] => self.terms.literal(self.rng).to_owned(),
            0..=4 => edges.literal(self.rng, family),
            _ => self.derived(edges, family, scope, depth - 1),
        }
    }

    /// An operator or function that gives a value of its first operand's family.
    fn derived(
        &mut self,
        edges: &Edges,
        family: Family,
        scope: &[&'static str],
        depth: u8,
    ) -> String {
        let first = self.typed(edges, family, scope, depth);
        let second = self.typed(edges, family, scope, 0);
        let factor = word(self.rng, FACTORS);
        let sign = word(self.rng, "+ -");
        let names = CASTS.iter().find(|cast| cast.0 == family).unwrap().1;
        let name = word(self.rng, names);
        match (family, self.rng.u8(..10)) {
            (_, 0) => format!("xsd:{name}( STR ( {first} ) )"),
            (Family::Text, 1) => format!("{} ( {first} )", word(self.rng, "UCASE LCASE")),
            (Family::Text, 2) => format!("SUBSTR ( {first} , {factor} )"),
            (Family::Text, 3) => {
                format!("SUBSTR ( {first} , {factor} , {} )", word(self.rng, FACTORS))
            }
            (Family::Text, 4 | 5) => {
                format!("{}( {first} , {second} )", word(self.rng, "STRBEFORE STRAFTER CONCAT"))
            }
            (Family::Text, _) => {
                let (pattern, flags) = regex(self.rng);
                format!("REPLACE ( {first} , {pattern} , {} {flags} )", replacement(self.rng))
            }
            (_, 1 | 2) => format!("xsd:{name}( {first} )"),
            (Family::Moment, _) => {
                format!("( {first} {sign} {} )", self.typed(edges, Family::Duration, scope, 0))
            }
            (_, 3) => format!("( - ( {first} ) )"),
            (_, 4 | 5) => format!("( {first} {sign} {second} )"),
            (Family::Number, 6) => format!("( {first} {} {second} )", word(self.rng, "* /")),
            (Family::Number, 7) => {
                format!("{} ( {first} )", word(self.rng, "ABS CEIL FLOOR ROUND"))
            }
            (Family::Number, 8) => format!("( {first} {sign} {factor} )"),
            (_, 6) => format!("( {factor} * {first} )"),
            _ => format!("( {first} {} {factor} )", word(self.rng, "* /")),
        }
    }
}
