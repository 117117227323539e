//! The pass over a query's clauses, with the scope rules of `SELECT` and `GROUP BY`.

use std::ops::Range;

use hashbrown::HashSet;

use super::expressions::Aggregation;
use super::fault::Checked;
use super::limits::MAX_DEPTH;
use super::pass::Pass;
use super::stand_in;
use super::token::{Kind, Token};
use super::word::Word;

/// Larger than any count of rows, and small enough that `LIMIT` and `OFFSET` can be added.
const LARGEST_SLICE: usize = usize::MAX / 2;

/// One variable that a `SELECT` or `DESCRIBE` lists.
struct Column {
    variable: usize,
    /// For `(… AS ?variable)`, its part of [`Aggregation::unaggregated`].
    reads: Option<Range<usize>>,
}

impl Pass<'_> {
    /// Passes a whole query, and returns whether it is `SELECT *`.
    pub(super) fn query(&mut self) -> Checked<bool> {
        let mut at = 0;
        loop {
            at += match self.kind(at) {
                Kind::Word(Word::Base) if self.kind(at + 1) == Kind::Iri => 2,
                Kind::Word(Word::Base) => return Err(self.expected(at + 1, "an IRI")),
                Kind::Word(Word::Prefix) => match (self.kind(at + 1), self.kind(at + 2)) {
                    (Kind::Prefixed, Kind::Iri) => 3,
                    (Kind::Prefixed, _) => return Err(self.expected(at + 2, "an IRI")),
                    _ => return Err(self.expected(at + 1, "a prefix and its `:`")),
                },
                Kind::Word(
                    form @ (Word::Select | Word::Construct | Word::Describe | Word::Ask),
                ) => {
                    return Ok(self.solutions(at, self.tokens.len() - 1)? && form == Word::Select);
                }
                Kind::Word(Word::Update) => {
                    return Err(self.blame(at, "starts an update, which is not a query"));
                }
                _ => return Err(self.expected(at, "SELECT, ASK, CONSTRUCT or DESCRIBE")),
            };
        }
    }

    /// Passes a query or subquery from its `form` keyword, and returns whether it has a `*`.
    pub(super) fn solutions(&mut self, form: usize, end: usize) -> Checked<bool> {
        let mut at = form + 1;
        let scope = self.scope.len();
        let has_template =
            self.kind(form) == Kind::Word(Word::Construct) && self.kind(at) == Kind::Mark(b'{');
        if has_template {
            self.hidden_group(at)?;
            self.labels.clear();
            at = self.partner(at) + 1;
        }
        let mut aggregation = Aggregation::default();
        let (columns, star) = self.head(&mut at, &mut aggregation)?;
        let body = at;
        at += usize::from(self.kind(at) == Kind::Word(Word::Where));
        let has_body = self.kind(at) == Kind::Mark(b'{');
        if has_body || self.kind(form) != Kind::Word(Word::Describe) {
            self.group(at)?;
            at = self.partner(at) + 1;
        }
        let is_grouped = self.modifiers(at, end, scope, &mut aggregation)?;
        self.mark_having(at..end, &columns);

        if self.kind(form) == Kind::Word(Word::Select) {
            if let (Some(star), true) = (star, is_grouped) {
                return Err(self.blame(star, "cannot be selected with GROUP BY or an aggregate"));
            }
        } else if is_grouped
            && has_body
            && (has_template || self.kind(form) != Kind::Word(Word::Construct))
        {
            self.group_in_subquery(body, end, scope);
        }
        if columns.is_empty() {
            let uses = self.scope.len() - scope;
            self.count_searches(uses, uses.min(self.variables.len()))?;
        } else {
            self.project(&columns, scope, is_grouped.then_some(&aggregation.unaggregated))?;
        }
        Ok(star.is_some())
    }

    /// Passes what comes before `WHERE`, and returns the columns and the `*`.
    fn head(
        &mut self,
        at: &mut usize,
        aggregation: &mut Aggregation,
    ) -> Checked<(Vec<Column>, Option<usize>)> {
        let mut columns = Vec::new();
        let mut star = None;
        let mut described = 0;
        loop {
            match self.kind(*at) {
                Kind::Variable => columns.push(Column { variable: *at, reads: None }),
                Kind::Mark(b'(') => {
                    let variable = self.alias(*at)?;
                    let first = aggregation.unaggregated.len();
                    self.expressions(*at, Some(aggregation))?;
                    self.count_operators(1)?;
                    let reads = Some(first..aggregation.unaggregated.len());
                    columns.push(Column { variable, reads });
                    *at = self.partner(*at);
                }
                Kind::Mark(b'*') => star = Some(*at),
                Kind::Iri | Kind::Prefixed => {
                    // `spargebra` takes quadratic time to build the tree that would be refused.
                    described += 1;
                    MAX_DEPTH.check(described)?;
                    self.count_operators(1)?;
                }
                Kind::Word(Word::Distinct | Word::Other) => {}
                Kind::Word(Word::Aggregate | Word::Function(..)) => {
                    let advice = "needs brackets and a name here: write `(expression AS ?name)`";
                    return Err(self.blame(*at, advice));
                }
                Kind::Word(_) | Kind::Mark(b'{' | b'}') | Kind::End => return Ok((columns, star)),
                _ => return Err(self.unexpected(*at)),
            }
            *at += 1;
        }
    }

    /// Passes what follows the `WHERE` group. Returns whether the rows are grouped, in which case
    /// only the keys stay in scope.
    fn modifiers(
        &mut self,
        mut at: usize,
        end: usize,
        scope: usize,
        aggregation: &mut Aggregation,
    ) -> Checked<bool> {
        let mut clause = None;
        let mut keys = None;
        let mut values = None;
        while at < end && values.is_none() {
            self.count_operators(1)?;
            at = match (self.kind(at), clause) {
                (Kind::Word(word @ (Word::Group | Word::Order | Word::Having)), _) => {
                    clause = Some(word);
                    if word == Word::Group {
                        keys = Some(Vec::new());
                    }
                    if word != Word::Having && !self.is_spelled(at + 1, "BY") {
                        return Err(self.expected(at + 1, "BY"));
                    }
                    at + if word == Word::Having { 1 } else { 2 }
                }
                (Kind::Word(Word::Slice), _) => {
                    clause = None;
                    self.slice(at + 1)?
                }
                (Kind::Word(Word::Values), _) => *values.insert(at),
                (_, Some(Word::Group)) => self.key(at, scope, keys.get_or_insert_default())?,
                (Kind::Variable, Some(Word::Order)) => at + 1,
                (_, Some(_)) if self.operand_bracket(at).is_some() => {
                    self.constraint(at, Some(aggregation))?
                }
                _ => return Err(self.unexpected(at)),
            };
        }
        let is_grouped = keys.is_some() || aggregation.aggregates > 0;
        if is_grouped {
            self.scope.truncate(scope);
            self.scope.extend(keys.unwrap_or_default());
        }
        if let Some(values) = values {
            at = self.values(values)?;
        }
        if at < end { Err(self.unexpected(at)) } else { Ok(is_grouped) }
    }

    /// Marks the `HAVING` among these tokens if it reads a name that `SELECT` gives.
    fn mark_having(&mut self, tokens: Range<usize>, columns: &[Column]) {
        let mut outermost = std::iter::successors(Some(tokens.start), |&at| {
            let is_open = matches!(self.kind(at), Kind::Mark(b'(' | b'{'));
            Some(if is_open { self.partner(at) } else { at } + 1)
        })
        .take_while(|at| tokens.contains(at));
        let Some(start) = outermost.find(|&at| self.kind(at) == Kind::Word(Word::Having)) else {
            return;
        };
        let follows = |&at: &usize| {
            matches!(self.kind(at), Kind::Word(Word::Order | Word::Slice | Word::Values))
        };
        let end = outermost.find(follows).unwrap_or(tokens.end);
        let aliases = columns.iter().filter(|column| column.reads.is_some());
        let aliases: HashSet<u32> =
            aliases.map(|column| self.token(column.variable).link).collect();
        let is_alias =
            |token: &Token| token.kind == Kind::Variable && aliases.contains(&token.link);
        if self.tokens[start..end].iter().any(is_alias) {
            self.edits.insert(self.token(end - 1).span().end, stand_in::function("HAVING") + "()");
        }
    }

    fn slice(&mut self, at: usize) -> Checked<usize> {
        let number = self.spelling(at);
        if self.kind(at) != Kind::Number || !number.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(at, "a whole number without a sign"));
        }
        if !number.parse().is_ok_and(|number: usize| number <= LARGEST_SLICE) {
            self.edits.replace(self.token(at).span(), LARGEST_SLICE.to_string());
        }
        Ok(at + 1)
    }

    /// Passes one condition of `GROUP BY`, and returns where it ends.
    fn key(&mut self, at: usize, scope: usize, keys: &mut Vec<u32>) -> Checked<usize> {
        let end = match self.operand_bracket(at) {
            Some(_) => self.constraint(at, None)?,
            None if self.kind(at) == Kind::Variable => at + 1,
            None => return Err(self.unexpected(at)),
        };
        let has_alias =
            self.kind(end - 2) == Kind::Variable && self.kind(end - 3) == Kind::Word(Word::As);
        let mut inner = (at..if has_alias { end - 3 } else { end })
            .filter(|at| !matches!(self.kind(*at), Kind::Mark(b'(' | b')')));
        let variable = inner.next().filter(|at| self.kind(*at) == Kind::Variable);
        let variable = variable.filter(|_| inner.next().is_none());
        let alias = self.token(end - 2).link;
        if has_alias && variable.is_none_or(|at| self.token(at).link != alias) {
            self.assign(end - 2, scope)?;
            keys.push(alias);
            // `spargebra` drops the new name of `(?a AS ?b)`.
            if let Some(at) = variable {
                self.hide(at);
            }
        } else {
            keys.extend(variable.map(|at| self.token(at).link));
        }
        Ok(end)
    }

    /// Checks the columns, and leaves only them in scope.
    fn project(
        &mut self,
        columns: &[Column],
        scope: usize,
        unaggregated: Option<&Vec<usize>>,
    ) -> Checked<()> {
        const UNGROUPED: &str = "must be in GROUP BY or inside an aggregate";
        let aliases = self.scope.len();
        let mut projected = Vec::with_capacity(columns.len());
        self.count_searches(columns.len(), columns.len())?;
        for &Column { variable, ref reads } in columns {
            let number = self.token(variable).link;
            let is_repeated = projected.contains(&number);
            if let Some(reads) = reads {
                for &at in unaggregated.map_or(&[][..], |all| &all[reads.clone()]) {
                    if !self.is_in_scope(at, scope)? {
                        return Err(self.blame(at, UNGROUPED));
                    }
                    // `spargebra` lets no grouped expression read an earlier column.
                    if self.is_in_scope(at, aliases)? && !self.is_spelled(at - 2, "BOUND") {
                        self.hide(at);
                    }
                }
                if is_repeated {
                    return Err(self.blame(variable, "is already selected, so cannot be bound"));
                }
                self.assign(variable, scope)?;
            } else if is_repeated {
                // The projection is a set, but `spargebra` refuses a repeat.
                self.edits.replace(self.token(variable).span(), " ");
                continue;
            } else if unaggregated.is_some() && !self.is_in_scope(variable, scope)? {
                return Err(self.blame(variable, UNGROUPED));
            }
            projected.push(number);
        }
        self.scope.truncate(scope);
        self.scope.append(&mut projected);
        Ok(())
    }

    fn hide(&mut self, variable: usize) {
        self.edits
            .replace(self.token(variable).span(), stand_in::variable(self.spelling(variable)));
    }

    /// `spargebra` lets only `SELECT` group, so other forms get one that selects the keys.
    fn group_in_subquery(&mut self, body: usize, end: usize, scope: usize) {
        let mut keys = self.scope[scope..].to_vec();
        keys.sort_unstable();
        keys.dedup();
        let mut select = String::from("{ SELECT ");
        for key in &keys {
            select.extend(["?", self.variables[*key as usize], " "]);
        }
        if keys.is_empty() {
            // A column that is never bound, under a name longer than any of the user's.
            let longest = self.variables.iter().map(|name| name.len()).max().unwrap_or(0);
            select.extend(["(COALESCE() AS ?", &"_".repeat(longest + 1), ") "]);
        }
        self.edits.insert(self.token(body).span().start, select);
        self.edits.insert(self.token(end - 1).span().end, "}");
    }
}
