//! Tests of one column that ranges of ids decide, since the dictionary is sorted. No term is decoded
//! but those that the ranges leave open.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use triplet_dictionary::{Dictionary, Id, Kind};
use triplet_files::wide;
use triplet_value::Bounds;

use super::comparison::Relation;
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::Result;
use crate::vector::{Data, Vector};

/// What is asked of a term.
pub(super) enum Question {
    /// Whether it is of one of the kinds from the first to the last.
    Kinds(Kind, Kind),
    /// Whether it is one of these. With `true` one is a string, beside which `=` is an error for a
    /// literal of an unknown type.
    OneOf(Vec<Id>, bool),
    /// Whether its language tag is this, or with `true` matches this range.
    Language(String, bool),
    /// Whether it stands so to a constant.
    Compares(Relation, Bounds),
}

/// A step function of the ids.
struct Steps {
    /// Ascending. The verdict of an id is the one after all the cuts that are not beyond it.
    cuts: Vec<Id>,
    verdicts: Vec<Option<bool>>,
}

impl Steps {
    /// True within the `true_for`, false elsewhere within the `decided`. The ranges of each ascend.
    fn new(decided: &[Range<Id>], true_for: &[Range<Id>]) -> Self {
        let mut cuts =
            Vec::from_iter(decided.iter().chain(true_for).flat_map(|ids| [ids.start, ids.end]));
        cuts.sort_unstable();
        cuts.dedup();
        let holds = |ranges: &[Range<Id>], id: &Id| {
            ranges
                .get(ranges.partition_point(|ids| ids.end <= *id))
                .is_some_and(|ids| ids.contains(id))
        };
        let verdict = |id| holds(decided, id).then(|| holds(true_for, id));
        Self { verdicts: [None].into_iter().chain(cuts.iter().map(verdict)).collect(), cuts }
    }

    fn of(question: &Question, dictionary: &Dictionary) -> Result<Self> {
        let stored = Id(1)..dictionary.end();
        Ok(match question {
            Question::Kinds(first, last) => Self::new(
                &[stored],
                &[dictionary.section(*first).start..dictionary.section(*last).end],
            ),
            Question::OneOf(ids, has_string) => {
                let end =
                    if *has_string { dictionary.section(Kind::Other).start } else { stored.end };
                Self::new(
                    &[stored.start..end],
                    &Vec::from_iter(ids.iter().map(|&id| id..id.next())),
                )
            }
            Question::Language(tag, is_range) => {
                let literals = dictionary.section(Kind::Number).start..stored.end;
                let tagged = dictionary.section(Kind::Tagged);
                let followed_by = |byte| {
                    dictionary
                        .with_prefix(&[&[Kind::Tagged as u8], tag.as_bytes(), &[byte]].concat())
                };
                let true_for = match tag.as_str() {
                    "" => vec![literals.start..tagged.start, tagged.end..literals.end],
                    "*" if *is_range => vec![tagged],
                    _ if *is_range => vec![followed_by(0)?, followed_by(b'-')?],
                    _ => vec![followed_by(0)?],
                };
                Self::new(&[literals], &true_for)
            }
            Question::Compares(relation, bounds) => {
                let ids = |keys: &Range<Vec<u8>>| -> Result<Range<Id>> {
                    Ok(dictionary.lower_bound(&keys.start)?..dictionary.lower_bound(&keys.end)?)
                };
                let sides = [ids(&bounds.less)?, ids(&bounds.greater)?];
                let holding = sides
                    .iter()
                    .zip([Ordering::Less, Ordering::Greater])
                    .filter(|it| relation.holds(it.1));
                Self::new(&sides, &Vec::from_iter(holding.map(|it| it.0.clone())))
            }
        })
    }

    #[inline]
    fn step(&self, id: Id) -> usize {
        self.cuts.partition_point(|&cut| cut <= id)
    }

    /// The verdict on all the ids, if they lie in one step.
    fn on_all(&self, ids: &[Id]) -> Option<bool> {
        let step = self.step(*ids.first()?);
        let verdict = self.verdicts[step]?;
        let [start, end] = [self.cuts[step - 1].0, self.cuts[step].0];
        let outside = |found, id: &Id| found | (id.0.wrapping_sub(start) >= end - start);
        let is_within = |some: &[Id]| {
            !wide(
                #[inline(always)]
                || some.iter().fold(false, outside),
            )
        };
        ids.chunks(256).all(is_within).then_some(verdict)
    }

    fn on_each(&self, ids: &[Id]) -> Vec<Option<bool>> {
        let mut few = [Id::MAX; 4];
        let Some(used) = few.get_mut(..self.cuts.len()) else {
            return ids.iter().map(|&id| self.verdicts[self.step(id)]).collect();
        };
        used.copy_from_slice(&self.cuts);
        ids.iter().map(|&id| self.verdicts[few.iter().filter(|&&cut| cut <= id).count()]).collect()
    }
}

#[derive(Clone)]
pub(super) struct RangeTest {
    column: usize,
    shared: Arc<(Question, OnceLock<Steps>)>,
    /// The same test, for any term.
    general: Operand,
    rows_seen: usize,
}

impl RangeTest {
    pub(super) fn new(column: usize, question: Question, general: Operand) -> Self {
        Self { column, shared: Arc::new((question, OnceLock::new())), general, rows_seen: 0 }
    }
}

impl Node for RangeTest {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        // A few rows do not pay for searching the dictionary.
        self.rows_seen += rows.len();
        if self.rows_seen < rows.context.batch_rows() / 16 {
            return Ok(Data::Booleans(self.general.truths(rows)?).into());
        }
        let (question, steps) = &*self.shared;
        let steps = match steps.get() {
            Some(steps) => steps,
            None => {
                Steps::of(question, rows.dictionary()).map(|made| steps.get_or_init(|| made))?
            }
        };
        let ids = rows.ids(self.column);
        if let Some(truth) = steps.on_all(&ids) {
            return Ok(Vector::from(Data::Booleans(vec![Some(truth)])).into_constant());
        }
        let mut truths = steps.on_each(&ids);
        self.general.complete(rows, &mut truths)?;
        Ok(Data::Booleans(truths).into())
    }
}
