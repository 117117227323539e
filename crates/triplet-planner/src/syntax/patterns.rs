//! The pass over graph patterns.

use super::fault::Checked;
use super::pass::Pass;
use super::stand_in;
use super::token::Kind;
use super::word::Word;

/// What each `,` and `;` of a statement repeats.
struct Statement {
    subject: usize,
    verb: usize,
    /// The verb's bytes and operators, measured at its first `,`.
    verb_cost: Option<(usize, usize)>,
}

impl Statement {
    fn new(subject: usize, verb: usize) -> Self {
        Self { subject, verb, verb_cost: None }
    }
}

impl Pass<'_> {
    /// Passes `{…}`, and adds the variables that it binds to the scope.
    pub(super) fn group(&mut self, open: usize) -> Checked<()> {
        let close = self.bracket(open, b'{')?;
        self.groups += 1;
        self.count_operators(2)?;
        if self.kind(open + 1) == Kind::Word(Word::Select) {
            return self.solutions(open + 1, close).map(drop);
        }
        let scope = self.scope.len();
        let pattern_tokens = self.pattern_tokens;
        // A basic graph pattern is named by the token at which it starts.
        let mut basic = open + 1;
        let mut at = open + 1;
        while at < close {
            at = self.triples(at, close, basic)?;
            let kind = self.kind(at);
            at = match kind {
                Kind::Mark(b'{') => {
                    self.group(at)?;
                    self.partner(at) + 1
                }
                Kind::Word(Word::Minus) => {
                    self.hidden_group(at + 1)?;
                    self.partner(at + 1) + 1
                }
                Kind::Word(Word::Filter) => self.constraint(at + 1, None)?,
                Kind::Word(Word::Bind) => {
                    let alias = self.alias(at + 1)?;
                    self.expressions(at + 1, None)?;
                    self.count_searches(1, self.pattern_tokens - pattern_tokens)?;
                    self.assign(alias, scope)?;
                    alias + 2
                }
                Kind::Word(Word::Values) => self.values(at)?,
                Kind::Word(Word::Service) => {
                    let name = at + 1 + usize::from(self.is_spelled(at + 1, "SILENT"));
                    self.keep_service_text(name + 1)?;
                    name + usize::from(self.kind(name) == Kind::Variable)
                }
                Kind::Word(Word::Other) => at + 1,
                Kind::Word(Word::Select) => {
                    return Err(self.blame(at, "starts a subquery, which needs its own `{ }`"));
                }
                _ if at == close => break,
                _ => return Err(self.unexpected(at)),
            };
            self.count_operators(2)?;
            if kind != Kind::Word(Word::Filter) {
                basic = at;
            }
        }
        Ok(())
    }

    /// Passes a group whose variables are not in scope outside it.
    pub(super) fn hidden_group(&mut self, open: usize) -> Checked<()> {
        let scope = self.scope.len();
        self.group(open)?;
        self.scope.truncate(scope);
        Ok(())
    }

    /// Adds a variable to the scope that starts at `scope`, which must not have it yet.
    pub(super) fn assign(&mut self, at: usize, scope: usize) -> Checked<()> {
        if self.is_in_scope(at, scope)? {
            return Err(self.blame(at, "is already bound here, so cannot be bound again"));
        }
        self.scope.push(self.token(at).link);
        Ok(())
    }

    pub(super) fn is_in_scope(&mut self, at: usize, scope: usize) -> Checked<bool> {
        self.count_searches(1, self.scope.len() - scope)?;
        Ok(self.scope[scope..].contains(&self.token(at).link))
    }

    /// Passes `VALUES` and its block, and returns where that ends.
    pub(super) fn values(&mut self, keyword: usize) -> Checked<usize> {
        let has_rows = self.kind(keyword + 1) == Kind::Mark(b'(');
        let header = if has_rows {
            keyword + 2..self.partner(keyword + 1)
        } else {
            keyword + 1..keyword + 2
        };
        let scope = self.scope.len();
        for at in header.clone() {
            if self.kind(at) != Kind::Variable {
                return Err(self.expected(at, "a variable"));
            }
            self.assign(at, scope)?;
        }
        let open = header.end + usize::from(has_rows);
        let close = self.bracket(open, b'{')?;
        let mut count = 0;
        for at in open + 1..close {
            match self.kind(at) {
                Kind::Mark(b'(') if has_rows => count = 0,
                Kind::Mark(b')') if count != header.len() => {
                    let width = header.len();
                    let message = format!("this row has {count} values for {width} variables");
                    return Err(self.fault(self.partner(at), message));
                }
                Kind::Mark(b')') | Kind::Language => {}
                Kind::Mark(_) | Kind::Comparison => return Err(self.unexpected(at)),
                _ if self.kind(at + 1) == Kind::Datatype => {}
                Kind::Datatype => {}
                _ => count += 1,
            }
        }
        Ok(close + 1)
    }

    /// Passes triple patterns up to `end` or whatever else comes first, and returns where.
    fn triples(&mut self, mut at: usize, end: usize, basic: usize) -> Checked<usize> {
        let mut statement = Statement::new(at, at + 1);
        while at < end {
            match self.kind(at) {
                Kind::Variable => self.scope.push(self.token(at).link),
                Kind::Blank => self.label(at, basic)?,
                // `spargebra` reads `:p +1` as a path, `+ 1` as a number and `?o .5` as two triples.
                Kind::Number => {
                    if self.spelling(at).starts_with(['+', '.'])
                        || self.kind(at - 1) == Kind::Mark(b'+')
                    {
                        self.quote_number(at);
                    }
                }
                Kind::Mark(b'[') => {
                    let close = self.partner(at);
                    at = self.triples(at + 1, close, basic)?;
                    if at < close {
                        return Err(self.unexpected(at));
                    }
                }
                Kind::Mark(b'.') => statement = Statement::new(at + 1, at + 2),
                Kind::Mark(b';') => {
                    statement = Statement::new(statement.subject, at + 1);
                    self.count_bytes(self.expanded_length(statement.subject))?;
                }
                Kind::Mark(b',') => {
                    let cost =
                        statement.verb_cost.unwrap_or_else(|| self.verb_cost(&statement, at));
                    statement.verb_cost = Some(cost);
                    self.count_bytes(cost.0)?;
                    self.count_operators(cost.1)?;
                }
                Kind::Mark(b'-') | Kind::Comparison | Kind::Logical => {
                    return Err(self.unexpected(at));
                }
                Kind::Word(Word::A | Word::Boolean) => {}
                Kind::Word(_) | Kind::Mark(b'{') => break,
                kind => self.count_operators(path_operators(kind))?,
            }
            self.pattern_tokens += 1;
            at += 1;
        }
        Ok(at)
    }

    /// The bytes and operators that one more object repeats, given the verb's first `,`.
    fn verb_cost(&self, statement: &Statement, comma: usize) -> (usize, usize) {
        let object = match (self.kind(comma.wrapping_sub(2)), self.kind(comma - 1)) {
            (_, Kind::Mark(b')' | b']')) => self.partner(comma - 1),
            (_, Kind::Language) => comma - 2,
            (Kind::Datatype, _) => comma - 3,
            _ => comma - 1,
        };
        let tokens = (statement.verb..object).chain([statement.subject]);
        tokens.fold((0, 0), |(bytes, operators), at| {
            (bytes + self.expanded_length(at), operators + path_operators(self.kind(at)))
        })
    }

    fn label(&mut self, at: usize, basic: usize) -> Checked<()> {
        let label = self.spelling(at);
        let (first_basic, groups) = *self.labels.entry(label).or_insert((basic, self.groups));
        if first_basic != basic {
            return Err(self.blame(at, "is already used in another basic graph pattern"));
        }
        // `spargebra` takes a `FILTER EXISTS` for the end of a basic graph pattern.
        if groups != self.groups {
            self.edits.replace(self.token(at).span(), stand_in::label(label, self.groups));
        }
        Ok(())
    }
}

/// A path joins with the triples on both its sides, and `spargebra` unfolds a sequence by a
/// recursion with large frames.
fn path_operators(kind: Kind) -> usize {
    match kind {
        Kind::Mark(b'/') => 4,
        Kind::Mark(b'|' | b'*' | b'+' | b'?' | b'!') => 2,
        _ => 0,
    }
}
