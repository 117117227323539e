//! The ids for which a condition can hold. Keys are in SPARQL's order, so they are those of a few
//! ranges of keys.

use std::ops::Range;

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, Term, TermRef};
use triplet_dictionary::{Decoder, Id, Kind, Number, key};
use triplet_value::{Bounds, Value, XSD};

use super::RewriteContext;
use crate::expression::{Expr, Function, Operation};
use crate::{IdSet, Result, Var};

/// With more language tags than this, a prefix does not narrow the tagged strings.
const MOST_TAGS: usize = 512;
/// If a range of keys holds more new terms than this, all new terms are let through.
const MOST_NEW: usize = 32;

/// What a variable must be bound to.
#[derive(Debug, Clone)]
pub(super) enum Hint {
    Term(Id),
    /// One of these, if it is a stored term.
    Ids(IdSet),
}

type Keys = Range<Vec<u8>>;
type Ranges = Vec<Keys>;

fn with_prefix(prefix: &[u8]) -> Keys {
    prefix.to_vec()..key::after_prefix(prefix)
}

fn with_text(kind: Kind, prefix: &[u8]) -> Keys {
    with_prefix(&[&[kind as u8], prefix].concat())
}

fn section(kind: Kind) -> Keys {
    with_text(kind, &[])
}

fn tagged(tag_prefix: &str) -> Option<Ranges> {
    Some(vec![with_text(Kind::Tagged, tag_prefix.to_ascii_lowercase().as_bytes())])
}

fn just(term: TermRef<'_>) -> Keys {
    let key = key::of_term(term);
    key.clone()..[&key[..], &[0]].concat()
}

pub(super) fn hint_of(
    condition: &Expr,
    context: &RewriteContext<'_>,
) -> Result<Option<(Var, Hint)>> {
    let [var] = condition.vars()[..] else { return Ok(None) };
    let finder = Finder { context };
    if let Some(id) = finder.only_term(condition) {
        return Ok(Some((var, Hint::Term(id))));
    }
    let Some(ranges) = finder.ranges(condition)? else { return Ok(None) };
    let mut ids = Vec::new();
    for keys in ranges {
        ids.extend(context.snapshot.ids_of_keys(&keys.start[..]..&keys.end[..], MOST_NEW)?);
    }
    Ok(Some((var, Hint::Ids(ids.into_iter().collect()))))
}

/// Reads conditions over one variable.
struct Finder<'a, 'b> {
    context: &'a RewriteContext<'b>,
}

/// Whether `expr` is `function` of a variable.
fn is_call(expr: &Expr, function: Function) -> bool {
    matches!(expr, Expr::Apply(Operation::Call(it), operands) if *it == function && matches!(operands[..], [Expr::Var(_)]))
}

impl Finder<'_, '_> {
    fn literal(&self, id: Id) -> Option<&Literal> {
        if let Term::Literal(literal) = self.context.constants.term(id)? {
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
            return Ok(self.context.constants.term(id).map(|term| vec![just(term.as_ref())]));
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
                Ok(self.bounds(id).map(|it| vec![it.near]))
            }
            (Equal, &[ref of, Expr::Constant(id)] | &[Expr::Constant(id), ref of]) => {
                match self.string(id) {
                    Some(tag) if is_call(of, Function::Lang) && !tag.is_empty() => {
                        Ok(tagged(&format!("{tag}\0")))
                    }
                    Some(text) => self.starting_with(of, text),
                    None if is_call(of, Function::Datatype) => Ok(self.of_datatype(id)),
                    None => Ok(None),
                }
            }
            (Less | LessOrEqual, &[Expr::Var(_), Expr::Constant(id)])
            | (Greater | GreaterOrEqual, &[Expr::Constant(id), Expr::Var(_)]) => {
                Ok(self.bounds(id).map(|it| vec![it.less.start..it.near.end]))
            }
            (Greater | GreaterOrEqual, &[Expr::Var(_), Expr::Constant(id)])
            | (Less | LessOrEqual, &[Expr::Constant(id), Expr::Var(_)]) => {
                Ok(self.bounds(id).map(|it| vec![it.near.start..it.greater.end]))
            }
            (Call(function), _) => self.of_call(function, operands),
            _ => Ok(None),
        }
    }

    fn of_call(&self, function: &Function, operands: &[Expr]) -> Result<Option<Ranges>> {
        let section = |kind| Ok(Some(vec![section(kind)]));
        match (function, operands) {
            (Function::IsIri, [Expr::Var(_)]) => section(Kind::Iri),
            (Function::IsBlank, [Expr::Var(_)]) => section(Kind::Blank),
            (Function::IsNumeric, [Expr::Var(_)]) => section(Kind::Number),
            (Function::IsLiteral, [Expr::Var(_)]) => {
                Ok(Some(vec![vec![Kind::Number as u8]..key::after_prefix(&[])]))
            }
            (Function::LangMatches, &[ref of, Expr::Constant(id)])
                if is_call(of, Function::Lang) =>
            {
                match self.string(id) {
                    Some("*") => section(Kind::Tagged),
                    Some(range) if !range.is_empty() => Ok(tagged(range)),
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

    /// The literals that can have a datatype. Those that are ill-typed lie among the unknown types.
    fn of_datatype(&self, id: Id) -> Option<Ranges> {
        let Term::NamedNode(name) = self.context.constants.term(id)? else { return None };
        let name = name.as_ref();
        let kinds: &[Kind] = match name {
            xsd::STRING => &[Kind::String],
            rdf::LANG_STRING => &[Kind::Tagged],
            xsd::BOOLEAN => &[Kind::Boolean],
            _ if Number::is_datatype(name.as_str()) => &[Kind::Number],
            _ if name.as_str().starts_with(XSD) => &[Kind::Moment],
            _ => &[],
        };
        let others = with_text(Kind::Other, &[name.as_str().as_bytes(), &[0]].concat());
        Some(kinds.iter().copied().map(section).chain([others]).collect())
    }

    /// The terms for which `text`, a variable or its `STR`, can start with `prefix`.
    fn starting_with(&self, text: &Expr, prefix: &str) -> Result<Option<Ranges>> {
        let mut ranges = Vec::new();
        if is_call(text, Function::Str) {
            ranges.push(with_text(Kind::Iri, prefix.as_bytes()));
            ranges.push(section(Kind::Other));
            // These are sorted by value, but each is spelled with ASCII that starts so.
            if prefix.chars().next().is_none_or(|it| it <= '9' || "INtf".contains(it)) {
                ranges.extend([Kind::Number, Kind::Boolean, Kind::Moment].map(section));
            }
        } else if !matches!(text, Expr::Var(_)) {
            return Ok(None);
        }
        ranges.push(with_text(Kind::String, prefix.as_bytes()));
        let mut rest = section(Kind::Tagged);
        while let Some(first) = self.first_tagged(&rest.start)? {
            if ranges.len() >= MOST_TAGS {
                ranges.push(rest);
                break;
            }
            let tag = first.split_inclusive(|&byte| byte == 0).next().unwrap_or_default();
            ranges.push(with_prefix(&[tag, prefix.as_bytes()].concat()));
            rest.start = key::after_prefix(tag);
        }
        Ok(Some(ranges))
    }

    /// The least key of a tagged string from `from` on.
    fn first_tagged(&self, from: &[u8]) -> Result<Option<Vec<u8>>> {
        let dictionary = self.context.snapshot.dictionary();
        let mut decoder = Decoder::default();
        let id = dictionary.lower_bound(from)?;
        let is_tagged = dictionary.section(Kind::Tagged).contains(&id);
        let stored = if is_tagged { Some(decoder.entry(dictionary, id)?) } else { None };
        let new = self.context.snapshot.new_terms_from(from).next().map(|(key, _)| key);
        let new = new.filter(|key| Kind::of(key) == Some(Kind::Tagged));
        Ok(stored.into_iter().chain(new).min().map(<[u8]>::to_vec))
    }

    fn bounds(&self, id: Id) -> Option<Bounds> {
        Bounds::of(Value::of_term(self.literal(id)?.into()).parsed())
    }
}

/// Text with which every match of a regular expression without flags starts the string.
fn anchored_prefix(pattern: &str) -> Option<&str> {
    let rest = pattern.strip_prefix('^').filter(|rest| !rest.contains('|'))?;
    let end = rest.find(|it| r"\.^$?*+{}()[]".contains(it)).unwrap_or(rest.len());
    let mut plain = rest[..end].chars();
    if rest[end..].starts_with(['?', '*', '+', '{']) {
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
            [("^abc", Some("abc")), ("^abé?d", Some("ab")), ("^ab+*", Some("a")), ("^a*", None)];
        for (pattern, prefix) in
            cases.into_iter().chain([("abc", None), ("^a|b", None), (r"^a\d", Some("a"))])
        {
            assert_eq!(anchored_prefix(pattern), prefix, "{pattern}");
        }
    }
}
