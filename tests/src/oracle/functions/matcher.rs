//! `fn:matches` and `fn:replace`, by listing every way in which a pattern can match.

use std::collections::BTreeMap;
use std::ops::Range;

use super::regex::{Part, Refusal, are_case_variants, category, parse};
use crate::oracle::{Decided, Undecided};

/// How far a match has come, and what its groups have captured.
#[derive(Clone, PartialEq)]
struct Way {
    at: usize,
    groups: BTreeMap<usize, Range<usize>>,
}

struct Search<'a> {
    text: Vec<char>,
    flags: &'a str,
}

impl<'a> Search<'a> {
    fn new(text: &str, flags: &'a str) -> Decided<Self> {
        let text = Vec::from_iter(text.chars());
        let is_known = text.len() <= 100 && text.iter().all(|&c| category(c).is_some());
        is_known.then_some(Self { text, flags }).ok_or(Undecided("a text beyond the matcher"))
    }

    /// The preferred way of the first match from `from` on.
    fn first(&self, pattern: &Part, from: usize) -> Decided<Option<Way>> {
        for at in from..=self.text.len() {
            let ways = self.ways(pattern, Way { at, groups: BTreeMap::new() })?;
            if let Some(way) = ways.into_iter().next() {
                return Ok(Some(way));
            }
        }
        Ok(None)
    }

    fn captured(&self, way: &Way, group: usize) -> &[char] {
        &self.text[way.groups.get(&group).cloned().unwrap_or_default()]
    }

    /// The ways on from `way` through `part`, the preferred ones first.
    fn ways(&self, part: &Part, way: Way) -> Decided<Vec<Way>> {
        let (before, after) = self.text.split_at(way.at);
        let by_lines = self.flags.contains('m');
        let follows_newline = before.last() == Some(&'\n');
        let length = match part {
            Part::One(set) => after.first().filter(|&&c| set(c)).map(|_| 1),
            Part::Start => {
                (before.is_empty() || by_lines && follows_newline && !after.is_empty()).then_some(0)
            }
            Part::End => match after.first() {
                None => !(by_lines && follows_newline),
                Some(&next) => by_lines && next == '\n',
            }
            .then_some(0),
            Part::Again(group) => {
                let earlier = self.captured(&way, *group);
                let is_same =
                    |(&a, &b)| a == b || self.flags.contains('i') && are_case_variants(a, b);
                (earlier.len() <= after.len() && earlier.iter().zip(after).all(is_same))
                    .then_some(earlier.len())
            }
            Part::Group(branches, number) => return self.group(branches, *number, &way),
            Part::Repeat { part, min, max, is_greedy } => {
                return self.repeat(part, [*min, *max], *is_greedy, way);
            }
        };
        Ok(Vec::from_iter(length.map(|length| Way { at: way.at + length, ..way })))
    }

    fn group(
        &self,
        branches: &[Vec<Part>],
        number: Option<usize>,
        from: &Way,
    ) -> Decided<Vec<Way>> {
        let mut all = Vec::new();
        for branch in branches {
            let mut ways = vec![from.clone()];
            for part in branch {
                ways = further(ways, |way| self.ways(part, way))?;
            }
            all.extend(ways);
        }
        for way in &mut all {
            way.groups.extend(number.map(|number| (number, from.at..way.at)));
        }
        Ok(all)
    }

    fn repeat(
        &self,
        part: &Part,
        [min, max]: [usize; 2],
        is_greedy: bool,
        from: Way,
    ) -> Decided<Vec<Way>> {
        let once = if max == 0 { Vec::new() } else { self.ways(part, from.clone())? };
        if max > 1 && once.iter().any(|way| way.at == from.at) {
            return Err(Undecided("a repeat of the empty string"));
        }
        let rest = |way| self.repeat(part, [min.saturating_sub(1), max - 1], is_greedy, way);
        let mut ways = further(once, rest)?;
        if min == 0 {
            ways.insert(if is_greedy { ways.len() } else { 0 }, from);
        }
        Ok(ways)
    }
}

/// Where `step` leads from each of `ways`, in order.
fn further(ways: Vec<Way>, step: impl Fn(Way) -> Decided<Vec<Way>>) -> Decided<Vec<Way>> {
    let mut all = Vec::new();
    for way in ways {
        all.extend(step(way)?);
        if all.len() > 500 {
            return Err(Undecided("too many ways to match"));
        }
    }
    Ok(all)
}

fn parsed(pattern: &str, flags: &str) -> Decided<Option<(Part, usize)>> {
    match parse(pattern, flags) {
        Err(Refusal::Foreign) => Err(Undecided("a pattern of another dialect")),
        outcome => Ok(outcome.ok()),
    }
}

pub(super) fn matches(text: &str, pattern: &str, flags: &str) -> Decided<Option<bool>> {
    let Some((pattern, _)) = parsed(pattern, flags)? else { return Ok(None) };
    Ok(Some(Search::new(text, flags)?.first(&pattern, 0)?.is_some()))
}

pub(super) fn replace(
    text: &str,
    pattern: &str,
    replacement: &str,
    flags: &str,
) -> Decided<Option<String>> {
    let Some((pattern, groups)) = parsed(pattern, flags)? else { return Ok(None) };
    let expand = |captured: &dyn Fn(usize) -> String| match flags.contains('q') {
        true => Some(replacement.to_owned()),
        false => expanded(replacement, groups, captured),
    };
    if Search::new("", flags)?.first(&pattern, 0)?.is_some() || expand(&|_| String::new()).is_none()
    {
        return Ok(None);
    }
    let search = Search::new(text, flags)?;
    let mut out = String::new();
    let mut done = 0;
    while let Some(way) = search.first(&pattern, done)? {
        out.extend(&search.text[done..way.groups[&0].start]);
        out.extend(expand(&|group| search.captured(&way, group).iter().collect()));
        done = way.at;
    }
    out.extend(&search.text[done..]);
    Ok(Some(out))
}

fn expanded(mut rest: &str, groups: usize, captured: &dyn Fn(usize) -> String) -> Option<String> {
    let mut out = String::new();
    while let Some(at) = rest.find(['$', '\\']) {
        out += &rest[..at];
        let after = &rest[at + 1..];
        let mut length = 1;
        if rest[at..].starts_with('\\') {
            out.push(after.chars().next().filter(|c| matches!(c, '$' | '\\'))?);
        } else {
            // The last digit is text for as long as the number is above 9 and names no group.
            length = after.bytes().take_while(u8::is_ascii_digit).count();
            while after[..length].parse::<usize>().ok()? > groups.max(9) {
                length -= 1;
            }
            out += &captured(after[..length].parse().ok()?);
        }
        rest = &after[length..];
    }
    Some(out + rest)
}
