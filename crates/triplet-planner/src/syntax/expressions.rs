//! The pass over expressions.

use super::fault::Checked;
use super::limits::{MAX_AGGREGATES, MAX_GROUP_CONCAT_NESTING};
use super::pass::Pass;
use super::stand_in;
use super::terms::READ_AS_IRI;
use super::token::Kind;
use super::word::{ANY, Word};

/// What the expressions of `SELECT`, `HAVING` and `ORDER BY` hold. No others may aggregate.
#[derive(Default)]
pub(super) struct Aggregation {
    pub aggregates: usize,
    /// The variables that stand outside any aggregate.
    pub unaggregated: Vec<usize>,
}

type Context<'a> = Option<&'a mut Aggregation>;

impl Pass<'_> {
    /// Passes a bracketed expression or a call that stands alone, and returns where it ends.
    pub(super) fn constraint(&mut self, at: usize, context: Context<'_>) -> Checked<usize> {
        let Some(open) = self.operand_bracket(at) else {
            return Err(self.expected(at, "an expression in brackets or a function call"));
        };
        // Here `spargebra` tries a call of an IRI twice: as a function and as an aggregate.
        let is_iri = matches!(self.kind(at), Kind::Iri | Kind::Prefixed) || self.is_retried(at);
        let needs_brackets = is_iri && self.nests(open);
        if needs_brackets {
            self.edits.insert(self.token(at).span().start, "(");
        }
        let end = self.operand(at, context)?;
        if needs_brackets {
            self.edits.insert(self.token(end - 1).span().end, ")");
        }
        Ok(end)
    }

    /// The variable of `(… AS ?variable)`.
    pub(super) fn alias(&self, open: usize) -> Checked<usize> {
        let close = self.bracket(open, b'(')?;
        if self.kind(close - 1) == Kind::Variable && self.kind(close - 2) == Kind::Word(Word::As) {
            return Ok(close - 1);
        }
        Err(self.fault(open, "this expression needs a name: write `(expression AS ?name)`"))
    }

    /// Passes what is inside a bracket, and returns the number of expressions there.
    pub(super) fn expressions(&mut self, open: usize, mut context: Context<'_>) -> Checked<usize> {
        let close = self.partner(open);
        let mut at = open + 1;
        let mut count = usize::from(at < close);
        let mut after_operand = false;
        let mut after_sign = false;
        while at < close {
            let kind = self.kind(at);
            let mut next = at + 1;
            let mut is_operand = false;
            match kind {
                Kind::Comparison if !after_operand && self.spelling(at).starts_with('<') => {
                    return Err(self.unexpected(at));
                }
                Kind::Iri if after_operand => return Err(self.blame(at, READ_AS_IRI)),
                Kind::Logical | Kind::Mark(b'+' | b'-' | b'*' | b'/') => self.count_operators(1)?,
                Kind::Mark(b'!') if after_operand || after_sign => return Err(self.unexpected(at)),
                // `spargebra` parses the operand of `!` twice.
                Kind::Mark(b'!') if self.operand_bracket(next).is_some_and(|at| self.nests(at)) => {
                    self.edits.replace(self.token(at).span(), stand_in::function("NOT") + "(");
                    next = self.operand(next, context.as_deref_mut())?;
                    is_operand = true;
                    self.edits.insert(self.token(next - 1).span().end, ")");
                }
                Kind::Number if self.spelling(at).starts_with(['+', '-']) => {
                    if after_operand {
                        self.count_operators(1)?;
                    } else {
                        self.quote_number(at);
                    }
                    is_operand = true;
                }
                Kind::Mark(b',') => count += 1,
                Kind::Word(Word::As) if self.kind(next) == Kind::Variable => {
                    next = at + 2;
                    is_operand = true;
                }
                Kind::Comparison | Kind::Datatype | Kind::Mark(b'!' | b';') => {}
                Kind::Word(Word::Distinct | Word::Other) => {}
                _ => (next, is_operand) = (self.operand(at, context.as_deref_mut())?, true),
            }
            after_sign = !after_operand && matches!(kind, Kind::Mark(b'+' | b'-'));
            at = next;
            after_operand = is_operand;
        }
        Ok(count)
    }

    fn operand(&mut self, at: usize, context: Context<'_>) -> Checked<usize> {
        let open = self.operand_bracket(at);
        match (self.kind(at), open) {
            (Kind::Word(Word::Not | Word::Exists), Some(open)) => self.hidden_group(open)?,
            (Kind::Word(Word::Aggregate), Some(_)) => self.aggregate(at, context)?,
            (Kind::Word(Word::Function(fewest, most)), Some(open)) => {
                if self.is_retried(at) && self.nests(open) {
                    self.edits
                        .replace(self.token(at).span(), stand_in::function(self.spelling(at)));
                }
                let count = self.expressions(open, context)?;
                if count < fewest.into() || (most != ANY && count > most.into()) {
                    let takes = match (fewest, most) {
                        (1, 1) => "1 argument".to_owned(),
                        _ if fewest == most => format!("{most} arguments"),
                        _ => format!("{fewest} or {most} arguments"),
                    };
                    return Err(self.blame(at, &format!("takes {takes}, not {count}")));
                }
            }
            (_, Some(open)) => {
                if open > at && self.kind(open + 1) == Kind::Word(Word::Distinct) {
                    return Err(self.blame(at, "is not a known aggregate, so takes no DISTINCT"));
                }
                self.expressions(open, context)?;
            }
            (Kind::Word(Word::Aggregate | Word::Function(..)), None) => {
                return Err(self.expected(at + 1, "`(`"));
            }
            (Kind::Word(Word::Exists), None) => return Err(self.expected(at + 1, "`{`")),
            (Kind::Variable, None) => {
                if let Some(context) = context {
                    context.unaggregated.push(at);
                }
            }
            (Kind::Word(Word::Boolean | Word::Not), None) => {}
            (Kind::Word(_) | Kind::Mark(_) | Kind::Blank, None) => return Err(self.unexpected(at)),
            (_, None) => {}
        }
        Ok(open.map_or(at, |open| self.partner(open)) + 1)
    }

    fn aggregate(&mut self, at: usize, context: Context<'_>) -> Checked<()> {
        let Some(context) = context else {
            let rule = "is an aggregate, which can stand only in SELECT, HAVING or ORDER BY, and \
                        not inside another";
            return Err(self.blame(at, rule));
        };
        context.aggregates += 1;
        MAX_AGGREGATES.check(context.aggregates)?;
        let concats = usize::from(self.is_spelled(at, "GROUP_CONCAT"));
        self.group_concats += concats;
        MAX_GROUP_CONCAT_NESTING.check(self.group_concats)?;
        self.expressions(at + 1, None)?;
        self.group_concats -= concats;
        Ok(())
    }

    /// The bracket with which the operand at `at` ends, if it is not a mere term.
    pub(super) fn operand_bracket(&self, at: usize) -> Option<usize> {
        let (open, opener) = match self.kind(at) {
            Kind::Iri | Kind::Prefixed | Kind::Word(Word::Aggregate | Word::Function(..)) => {
                (at + 1, b'(')
            }
            Kind::Word(Word::Exists) => (at + 1, b'{'),
            Kind::Word(Word::Not) if self.kind(at + 1) == Kind::Word(Word::Exists) => {
                (at + 2, b'{')
            }
            _ => (at, b'('),
        };
        (self.kind(open) == Kind::Mark(opener)).then_some(open)
    }

    /// Whether `spargebra` parses this function's arguments again when the last one is left out.
    fn is_retried(&self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Word(Word::Function(2, 3) | Word::Function(3, 4)))
    }

    /// Whether parsing the bracket twice could compound, or meet a blank node's label twice.
    fn nests(&self, open: usize) -> bool {
        let tokens = &self.tokens[open..self.partner(open)];
        tokens[0].kind == Kind::Mark(b'{')
            || tokens[1..].iter().any(|token| matches!(token.kind, Kind::Mark(b'(' | b'{')))
    }
}
