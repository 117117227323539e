//! Which bucket finds a pattern's matches when some of its variables are given.

use triplet_index::{Bucket, Role};
use triplet_statistics::Statistics;

use crate::cardinality::PatternSize;
use crate::physical::Cost;
use crate::{Pattern, Result, Var};

/// Of the [`lookups`], the one that reads the fewest rows that do not match.
pub(crate) fn lookup(
    pattern: &Pattern,
    size: &PatternSize,
    is_given: impl Fn(Var) -> bool,
    next: Option<Var>,
    statistics: &Statistics,
) -> Result<Option<Access>> {
    let waste = |access: &Access| (access.read - access.matches) * 1e3 + access.search(None, 1.0);
    let all = lookups(pattern, size, is_given, next, statistics)?;
    Ok(all.into_iter().min_by(|a, b| waste(a).total_cmp(&waste(b))))
}

/// The best for so many `keys` that ascend by `order`.
pub(crate) fn cheapest(accesses: &[Access], order: Option<Var>, keys: f64) -> Option<Access> {
    let price = |access: &Access| access.search(order, keys) + 2.0 * access.read;
    accesses.iter().copied().min_by(|a, b| price(a).total_cmp(&price(b)))
}

/// The ways of looking a pattern up with the variables filled in for which `is_given` holds: the
/// buckets that have one of them in their prefix. With `next`, the matches must ascend by that
/// variable, and all that is read must match.
pub(crate) fn lookups(
    pattern: &Pattern,
    size: &PatternSize,
    is_given: impl Fn(Var) -> bool,
    next: Option<Var>,
    statistics: &Statistics,
) -> Result<Vec<Access>> {
    let is_fixed = |role| pattern.slot(role).is_some_and(|slot| slot.var().is_none_or(&is_given));
    let totals = statistics.totals();
    let mut accesses = Vec::new();
    let given = pattern.vars().filter(|&(_, var)| is_given(var));
    let matches = size.rows / given.map(|(role, _)| size.distinct[role as usize]).product::<f64>();
    for bucket in Bucket::ALL.into_iter().filter(|&it| pattern.can_read(it, statistics.snapshot()))
    {
        let roles = bucket.roles();
        let (prefix, rest) =
            roles.split_at(roles.into_iter().take_while(|&role| is_fixed(role)).count());
        let is_tested = rest.iter().any(|&role| role != Role::Graph && is_fixed(role));
        if prefix.iter().all(|&role| pattern.var(role).is_none())
            && next.is_none_or(|_| pattern.vars().any(|(_, var)| is_given(var)))
            || next.is_some()
                && (is_tested || rest.first().and_then(|&role| pattern.var(role)) != next)
        {
            continue;
        }
        let mut read = matches;
        if is_tested {
            let atoms =
                Role::TRIPLE.map(|role| pattern.atom(role).filter(|_| prefix.contains(&role)));
            let spread = |&role: &Role| match (pattern.var(role), atoms[1], role) {
                (None, ..) => 1.0,
                (_, None, Role::Subject) => totals.subjects as f64,
                // The objects that a query reaches have more triples than most.
                (_, None, Role::Object) => totals.objects as f64 / 8.0,
                _ => size.distinct[role as usize],
            };
            read += statistics.pattern_size(atoms)? as f64
                / prefix.iter().map(spread).product::<f64>().max(1.0)
                + 8.0;
        }
        let constants = prefix.iter().take_while(|&&role| pattern.var(role).is_none()).count();
        let span = match (constants, size.predicate) {
            (0, _) => 0.0,
            (1, Some(counts)) if roles[0] == Role::Predicate => counts.triples as f64,
            _ => size.rows,
        };
        let key = prefix.get(constants).and_then(|&role| pattern.var(role));
        accesses.push(Access {
            bucket,
            matches,
            read,
            key,
            span,
            levels: (prefix.len() - constants) as f64,
        });
    }
    Ok(accesses)
}

/// How a pattern is looked up, and what one lookup finds and reads.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Access {
    pub(crate) bucket: Bucket,
    pub(crate) matches: f64,
    pub(crate) read: f64,
    /// The first variable that is searched for, and among how many rows. The atom index needs no
    /// search, and the search for leading constants is made once.
    key: Option<Var>,
    span: f64,
    /// How many roles are searched for each time.
    levels: f64,
}

impl Access {
    /// The cost of finding where the matches are, for one of so many `keys` that ascend by `order`.
    pub(crate) fn search(&self, order: Option<Var>, keys: f64) -> f64 {
        let is_sorted = order.is_some() && order == self.key;
        Cost::search(self.span, keys, is_sorted, self.levels)
    }
}
