//! The syntax of regular expressions (XPath Functions and Operators 3.1, section 5.6.1). It knows
//! Unicode's categories and blocks only as far as the generated strings need.

use std::collections::VecDeque;

/// The general category of each character that the oracle knows, beside letters and digits of ASCII.
const CATEGORIES: [(&str, &str); 19] = [
    ("Lu", "ÉΣЖİ\u{212a}"),
    ("Ll", "éßσςжıſ"),
    ("Lt", "ǅ"),
    ("Lo", "字"),
    ("Mn", "\u{301}"),
    ("Nd", "٣"),
    ("No", "²"),
    ("Pc", "_"),
    ("Pd", "-"),
    ("Ps", "([{"),
    ("Pe", ")]}"),
    ("Po", "!\"#%&'*,./:;?@\\"),
    ("Sm", "+<=>|~→"),
    ("Sc", "$€"),
    ("Sk", "^`"),
    ("So", "😀"),
    ("Zs", " \u{a0}"),
    ("Zl", "\u{2028}"),
    ("Cc", "\t\n\r"),
];
const BLOCKS: [(&str, char, char); 6] = [
    ("IsBasicLatin", '\0', '\u{7f}'),
    ("IsLatin-1Supplement", '\u{80}', '\u{ff}'),
    ("IsGreek", '\u{370}', '\u{3ff}'),
    ("IsCyrillic", '\u{400}', '\u{4ff}'),
    ("IsCurrencySymbols", '\u{20a0}', '\u{20cf}'),
    ("IsEmoticons", '\u{1f600}', '\u{1f64f}'),
];

pub(super) fn category(c: char) -> Option<&'static str> {
    match c {
        'A'..='Z' => Some("Lu"),
        'a'..='z' => Some("Ll"),
        '0'..='9' => Some("Nd"),
        _ => CATEGORIES.iter().find(|(_, members)| members.contains(c)).map(|(name, _)| *name),
    }
}

pub(super) type Set = Box<dyn Fn(char) -> bool>;

pub(super) enum Part {
    One(Set),
    Start,
    End,
    /// The branches, and the number of a group that captures.
    Group(Vec<Vec<Part>>, Option<usize>),
    Repeat {
        part: Box<Part>,
        min: usize,
        max: usize,
        is_greedy: bool,
    },
    Again(usize),
}

/// Why there is no [`Part`].
pub(super) enum Refusal {
    Invalid,
    /// XPath calls it invalid, and the store may know it from other dialects.
    Foreign,
}

use Refusal::{Foreign, Invalid};

pub(super) fn are_case_variants(a: char, b: char) -> bool {
    a.to_lowercase().eq(b.to_lowercase()) || a.to_uppercase().eq(b.to_uppercase())
}

struct Reader<'a> {
    rest: VecDeque<char>,
    flags: &'a str,
    opened: usize,
    closed: Vec<usize>,
}

/// The pattern as group 0, and how many other groups capture.
pub(super) fn parse(pattern: &str, flags: &str) -> Result<(Part, usize), Refusal> {
    if flags.contains(|flag| !"smixq".contains(flag)) {
        return Err(Invalid);
    }
    let mut reader = Reader { rest: pattern.chars().collect(), flags, opened: 0, closed: vec![] };
    if flags.contains('q') {
        let parts = pattern.chars().map(|c| Part::One(reader.range(c, c))).collect();
        return Ok((Part::Group(vec![parts], Some(0)), 0));
    }
    if flags.contains('x') {
        let mut depth = 0;
        let mut is_escaped = false;
        reader.rest.retain(|&c| {
            let is_kept = depth > 0 || !" \t\n\r".contains(c);
            if is_kept && !std::mem::take(&mut is_escaped) {
                depth += i32::from(c == '[') - i32::from(c == ']');
                is_escaped = c == '\\';
            }
            is_kept
        });
    }
    let whole = Part::Group(reader.branches()?, Some(0));
    if reader.rest.is_empty() { Ok((whole, reader.opened)) } else { Err(Invalid) }
}

impl Reader<'_> {
    fn is_at(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars())
    }

    fn eat(&mut self, text: &str) -> bool {
        self.is_at(text) && self.rest.drain(..text.len()).count() > 0
    }

    fn next(&mut self) -> Result<char, Refusal> {
        self.rest.pop_front().ok_or(Invalid)
    }

    fn until_brace(&mut self) -> Result<String, Refusal> {
        let end = self.rest.iter().position(|&c| c == '}').ok_or(Invalid)?;
        Ok(self.rest.drain(..=end).filter(|&c| c != '}').collect())
    }

    fn branches(&mut self) -> Result<Vec<Vec<Part>>, Refusal> {
        let mut branches = vec![Vec::new()];
        while !self.rest.is_empty() && !self.is_at(")") {
            if self.eat("|") {
                branches.push(Vec::new());
            } else {
                let atom = self.atom()?;
                branches.last_mut().unwrap().push(self.quantified(atom)?);
            }
        }
        Ok(branches)
    }

    fn quantified(&mut self, atom: Part) -> Result<Part, Refusal> {
        let Some(sign) = ["?", "*", "+", "{"].into_iter().find(|sign| self.eat(sign)) else {
            return Ok(atom);
        };
        let counts = match sign {
            "?" => "0,1".to_owned(),
            "*" => "0,".to_owned(),
            "+" => "1,".to_owned(),
            _ => self.until_brace()?,
        };
        let (min, max) = counts.split_once(',').unwrap_or((&counts, &counts));
        let min = min.parse().map_err(|_| Foreign)?;
        let max = if max.is_empty() { usize::MAX } else { max.parse().map_err(|_| Foreign)? };
        let repeat = Part::Repeat { part: Box::new(atom), min, max, is_greedy: !self.eat("?") };
        if min <= max { Ok(repeat) } else { Err(Invalid) }
    }

    fn atom(&mut self) -> Result<Part, Refusal> {
        Ok(match self.next()? {
            '^' => Part::Start,
            '$' => Part::End,
            '.' if self.flags.contains('s') => Part::One(Box::new(|_| true)),
            '.' => Part::One(Box::new(|c| c != '\n' && c != '\r')),
            '[' => Part::One(self.class()?),
            '(' => {
                let captures = !self.eat("?:");
                self.opened += usize::from(captures);
                let number = captures.then_some(self.opened);
                let branches = self.branches()?;
                self.next()?;
                self.closed.extend(number);
                Part::Group(branches, number)
            }
            '\\' => match self.rest.front().and_then(|c| c.to_digit(10)) {
                Some(_) if self.opened > 9 => return Err(Foreign),
                Some(digit) if self.closed.contains(&(digit as usize)) => {
                    self.next()?;
                    Part::Again(digit as usize)
                }
                Some(_) => return Err(Invalid),
                None => Part::One(self.escape()?),
            },
            '?' | '*' | '+' | '{' | '}' | ']' => return Err(Foreign),
            c => Part::One(self.range(c, c)),
        })
    }

    fn range(&self, first: char, last: char) -> Set {
        match self.flags.contains('i') {
            true => Box::new(move |c| (first..=last).any(|member| are_case_variants(c, member))),
            false => Box::new(move |c| (first..=last).contains(&c)),
        }
    }

    fn class(&mut self) -> Result<Set, Refusal> {
        let is_negated = self.eat("^");
        let mut members = Vec::new();
        while members.is_empty() || !self.is_at("]") && !self.is_at("-[") {
            members.push(match self.next()? {
                '\\' => self.escape()?,
                '[' | ']' => return Err(Foreign),
                first if !self.is_at("-]") && !self.is_at("-[") && self.eat("-") => {
                    match self.next()? {
                        '\\' | '-' => return Err(Foreign),
                        last if last < first => return Err(Invalid),
                        last => self.range(first, last),
                    }
                }
                only => self.range(only, only),
            });
        }
        let taken: Set = if self.eat("-[") { self.class()? } else { Box::new(|_| false) };
        let has = move |c| members.iter().any(|member| member(c)) != is_negated && !taken(c);
        if self.eat("]") { Ok(Box::new(has)) } else { Err(Invalid) }
    }

    fn escape(&mut self) -> Result<Set, Refusal> {
        let is_in = |c: char, name: &str| category(c).is_some_and(|own| own.starts_with(name));
        // Of the characters that the oracle knows, XML's names take these.
        let starts_name = move |c| is_in(c, "L") || ":_٣€😀".contains(c);
        let letter = self.next()?;
        let set: Set = match letter {
            'n' => self.range('\n', '\n'),
            'r' => self.range('\r', '\r'),
            't' => self.range('\t', '\t'),
            's' | 'S' => Box::new(|c| " \t\n\r".contains(c)),
            'd' | 'D' => Box::new(move |c| is_in(c, "Nd")),
            'w' | 'W' => Box::new(move |c| !["P", "Z", "C"].iter().any(|name| is_in(c, name))),
            'i' | 'I' => Box::new(starts_name),
            'c' | 'C' => Box::new(move |c| starts_name(c) || "-.0123456789\u{301}".contains(c)),
            'p' | 'P' if self.eat("{") => {
                let name = self.until_brace()?;
                let is_category = CATEGORIES.iter().any(|(known, _)| known.starts_with(&name));
                match BLOCKS.into_iter().find(|block| block.0 == name) {
                    Some((_, first, last)) => Box::new(move |c| (first..=last).contains(&c)),
                    None if is_category && !name.is_empty() => Box::new(move |c| is_in(c, &name)),
                    None => return Err(Foreign),
                }
            }
            c if r"\|.?*+(){}-[]^$".contains(c) => self.range(c, c),
            _ => return Err(Foreign),
        };
        Ok(if letter.is_ascii_uppercase() { Box::new(move |c| !set(c)) } else { set })
    }
}
