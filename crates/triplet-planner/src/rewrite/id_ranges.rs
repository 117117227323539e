//! The ids for which a condition can hold. Ids are in SPARQL's order, so these are a few ranges.

use std::ops::Range;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use triplet_dictionary::{Decoder, Dictionary, Id, Kind, Moment, Number, key};

use super::Surroundings;
use crate::expression::{Expr, Function, Operation};
use crate::{IdSet, Result, Var};

/// A time without a zone may be this far from where it is sorted.
const ZONE_SECONDS: i64 = 14 * 3600;
/// With more language tags than this, a prefix does not narrow the tagged strings.
const MOST_TAGS: usize = 512;

/// What a variable must be bound to.
#[derive(Debug, Clone)]
pub(super) enum Hint {
    Term(Id),
    /// One of these, if it is a stored term.
    Ids(IdSet),
}

type Ranges = Vec<Range<Id>>;

pub(super) fn hint_of(condition: &Expr, around: &Surroundings<'_>) -> Result<Option<(Var, Hint)>> {
    let [var] = condition.vars()[..] else { return Ok(None) };
    let finder = Finder { around, dictionary: around.snapshot.dictionary() };
    if let Some(id) = finder.only_term(condition) {
        return Ok(Some((var, Hint::Term(id))));
    }
    Ok(finder.ranges(condition)?.map(|ranges| (var, Hint::Ids(ranges.into_iter().collect()))))
}

/// Reads conditions over one variable.
struct Finder<'a> {
    around: &'a Surroundings<'a>,
    dictionary: &'a Dictionary,
}

/// Whether `expr` is `function` of a variable.
fn is_call(expr: &Expr, function: Function) -> bool {
    matches!(expr, Expr::Apply(Operation::Call(it), operands) if *it == function && matches!(operands[..], [Expr::Var(_)]))
}

impl Finder<'_> {
    fn literal(&self, id: Id) -> Option<&Literal> {
        if let Term::Literal(literal) = self.around.constants.term(id)? {
            Some(literal)
        } else {
            None
        }
    }

    fn string(&self, id: Id) -> Option<&str> {
        self.literal(id).filter(|literal| literal.datatype() == xsd::STRING).map(Literal::value)
    }

    /// Whether no other term has the same value.
    fn is_unique(&self, id: Id) -> bool {
        self.literal(id).is_none_or(|it| it.language().is_some() || it.datatype() == xsd::STRING)
    }

    fn only_term(&self, condition: &Expr) -> Option<Id> {
        let Expr::Apply(operation, operands) = condition else { return None };
        let ([Expr::Var(_), Expr::Constant(id)] | [Expr::Constant(id), Expr::Var(_)]) =
            operands[..]
        else {
            return None;
        };
        let is_equality = matches!(operation, Operation::Equal | Operation::In);
        (*operation == Operation::SameTerm || is_equality && self.is_unique(id)).then_some(id)
    }

    fn ranges(&self, condition: &Expr) -> Result<Option<Ranges>> {
        use Operation::{Call, Equal, Greater, GreaterOrEqual, In, Less, LessOrEqual, Or};
        if let Some(id) = self.only_term(condition) {
            return Ok(Some(vec![id..id.next()]));
        }
        let Expr::Apply(operation, operands) = condition else { return Ok(None) };
        let any_of =
            |each: &mut dyn Iterator<Item = Result<Option<Ranges>>>| -> Result<Option<Ranges>> {
                Ok(each.collect::<Result<Option<Vec<Ranges>>>>()?.map(|all| all.concat()))
            };
        match (operation, &operands[..]) {
            (Or, _) => {
                any_of(&mut operands.iter().map(|operand| crate::deeper(|| self.ranges(operand))))
            }
            (In, [needle, list @ ..]) => {
                let equal = |item: &Expr| Expr::Apply(Equal, vec![needle.clone(), item.clone()]);
                any_of(&mut list.iter().map(|item| self.ranges(&equal(item))))
            }
            (Equal, &[Expr::Var(_), Expr::Constant(id)] | &[Expr::Constant(id), Expr::Var(_)]) => {
                Ok(self.place(id)?.map(|(_, near)| vec![near]))
            }
            (Equal, &[ref of, Expr::Constant(id)] | &[Expr::Constant(id), ref of]) => {
                match self.string(id) {
                    Some(tag) if is_call(of, Function::Lang) && !tag.is_empty() => {
                        self.tagged(&format!("{tag}\0"))
                    }
                    Some(text) => self.starting_with(of, text),
                    None => Ok(None),
                }
            }
            (Less | LessOrEqual, &[Expr::Var(_), Expr::Constant(id)])
            | (Greater | GreaterOrEqual, &[Expr::Constant(id), Expr::Var(_)]) => {
                Ok(self.place(id)?.map(|(comparable, near)| vec![comparable.start..near.end]))
            }
            (Greater | GreaterOrEqual, &[Expr::Var(_), Expr::Constant(id)])
            | (Less | LessOrEqual, &[Expr::Constant(id), Expr::Var(_)]) => {
                Ok(self.place(id)?.map(|(comparable, near)| vec![near.start..comparable.end]))
            }
            (Call(function), _) => self.of_call(function, operands),
            _ => Ok(None),
        }
    }

    fn of_call(&self, function: &Function, operands: &[Expr]) -> Result<Option<Ranges>> {
        let section = |kind| Ok(Some(vec![self.dictionary.section(kind)]));
        match (function, operands) {
            (Function::IsIri, [Expr::Var(_)]) => section(Kind::Iri),
            (Function::IsBlank, [Expr::Var(_)]) => section(Kind::Blank),
            (Function::IsNumeric, [Expr::Var(_)]) => section(Kind::Number),
            (Function::IsLiteral, [Expr::Var(_)]) => {
                Ok(Some(vec![self.dictionary.section(Kind::Iri).end..self.dictionary.end()]))
            }
            (Function::LangMatches, &[ref of, Expr::Constant(id)])
                if is_call(of, Function::Lang) =>
            {
                match self.string(id) {
                    Some("*") => section(Kind::Tagged),
                    Some(range) if !range.is_empty() => self.tagged(range),
                    _ => Ok(None),
                }
            }
            (Function::StrStarts, &[ref of, Expr::Constant(id)]) => {
                self.literal(id).map_or(Ok(None), |prefix| self.starting_with(of, prefix.value()))
            }
            (Function::Regex, &[ref of, Expr::Constant(id)]) => self
                .string(id)
                .and_then(anchored_prefix)
                .map_or(Ok(None), |prefix| self.starting_with(of, prefix)),
            _ => Ok(None),
        }
    }

    fn with_prefix(&self, kind: Kind, text: &[u8]) -> Result<Range<Id>> {
        Ok(self.dictionary.with_prefix(&[&[kind as u8], text].concat())?)
    }

    fn tagged(&self, tag_prefix: &str) -> Result<Option<Ranges>> {
        Ok(Some(vec![self.with_prefix(Kind::Tagged, tag_prefix.to_ascii_lowercase().as_bytes())?]))
    }

    /// The terms for which `text`, a variable or its `STR`, can start with `prefix`.
    fn starting_with(&self, text: &Expr, prefix: &str) -> Result<Option<Ranges>> {
        let mut ranges = Vec::new();
        if is_call(text, Function::Str) {
            ranges.push(self.with_prefix(Kind::Iri, prefix.as_bytes())?);
            let unordered = [Kind::Number, Kind::Boolean, Kind::Moment, Kind::Other];
            ranges.extend(unordered.map(|kind| self.dictionary.section(kind)));
        } else if !matches!(text, Expr::Var(_)) {
            return Ok(None);
        }
        ranges.push(self.with_prefix(Kind::String, prefix.as_bytes())?);
        let (mut tagged, mut decoder) = (self.dictionary.section(Kind::Tagged), Decoder::default());
        while !tagged.is_empty() && ranges.len() < MOST_TAGS {
            let entry = decoder.entry(self.dictionary, tagged.start)?;
            let tag = entry[1..].split_inclusive(|&byte| byte == 0).next().unwrap_or_default();
            ranges.push(self.with_prefix(Kind::Tagged, &[tag, prefix.as_bytes()].concat())?);
            tagged.start = self.with_prefix(Kind::Tagged, tag)?.end.max(tagged.start.next());
        }
        ranges.push(tagged);
        Ok(Some(ranges))
    }

    /// The ids that can be compared with a constant, and those of them that may be equal to it.
    fn place(&self, id: Id) -> Result<Option<(Range<Id>, Range<Id>)>> {
        let Some(literal) = self.literal(id) else { return Ok(None) };
        let (text, datatype) = (literal.value(), literal.datatype());
        let between = |low: &[u8], high: &[u8]| -> Result<Range<Id>> {
            Ok(self.dictionary.lower_bound(low)?..self.dictionary.with_prefix(high)?.end)
        };
        Ok(Some(if datatype == xsd::STRING {
            let start = self.dictionary.lower_bound(&key::of_term(literal.into()))?;
            (self.dictionary.section(Kind::String), start..start.next())
        } else if Number::parse(text, datatype.as_str()).is_some() {
            // A comparison with an `xsd:float` rounds the other side to one.
            let Some(value) = text.parse::<f32>().ok().filter(|value| !value.is_nan()) else {
                return Ok(None);
            };
            let [low, high] =
                [value.next_down(), value.next_up()].map(|it| key::number_prefix(it.into()));
            (self.dictionary.section(Kind::Number), between(&low, &high)?)
        } else if let Some(moment) = Moment::parse(text, datatype.as_str()) {
            let shifted =
                |by: i64| key::moment_prefix(Moment { seconds: moment.seconds + by, ..moment });
            let (low, high) = (shifted(-ZONE_SECONDS), shifted(ZONE_SECONDS));
            (self.dictionary.with_prefix(&low[..2])?, between(&low, &high)?)
        } else {
            return Ok(None);
        }))
    }
}

/// Text with which every match of a regular expression without flags starts the string.
fn anchored_prefix(pattern: &str) -> Option<&str> {
    let rest = pattern.strip_prefix('^').filter(|rest| !rest.contains('|'))?;
    let end = rest.find(|it| r"\.^$?*+{}()[]".contains(it)).unwrap_or(rest.len());
    let mut plain = rest[..end].chars();
    if rest[end..].starts_with(['?', '*', '{']) {
        plain.next_back();
    }
    Some(plain.as_str()).filter(|prefix| !prefix.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regular_expression_gives_only_the_prefix_that_it_requires() {
        let cases =
            [("^abc", Some("abc")), ("^abé?d", Some("ab")), ("^ab+", Some("ab")), ("^a*", None)];
        for (pattern, prefix) in
            cases.into_iter().chain([("abc", None), ("^a|b", None), (r"^a\d", Some("a"))])
        {
            assert_eq!(anchored_prefix(pattern), prefix, "{pattern}");
        }
    }
}
