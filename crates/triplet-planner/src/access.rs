//! Which bucket finds a pattern's matches when some of its variables are given.

use triplet_index::{Bucket, Role};
use triplet_statistics::Statistics;

use crate::group::PatternSize;
use crate::{Pattern, Result, Var};

/// The best bucket in which to look a pattern up with the variables filled in for which `is_given`
/// holds, if any has one of them in its prefix. With `next`, the matches must ascend
/// by that variable, and all that is read must match.
pub(crate) fn lookup(
    pattern: &Pattern,
    size: &PatternSize,
    is_given: impl Fn(Var) -> bool,
    next: Option<Var>,
    statistics: &Statistics,
) -> Result<Option<Access>> {
    let is_fixed = |role| pattern.slot(role).is_some_and(|slot| slot.var().is_none_or(&is_given));
    let (totals, mut best) = (statistics.totals(), None::<(f64, Access)>);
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
        // The search for leading constants is made once.
        let constants = prefix.iter().take_while(|&&role| pattern.var(role).is_none()).count();
        let score = read - constants as f64 / 8.0;
        if best.is_none_or(|(least, _)| score < least) {
            best = Some((score, Access { bucket, matches, read }));
        }
    }
    Ok(best.map(|(_, access)| access))
}

/// How a pattern is looked up, and what one lookup finds and reads.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Access {
    pub(crate) bucket: Bucket,
    pub(crate) matches: f64,
    pub(crate) read: f64,
}
