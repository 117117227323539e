//! Evenly spread samples of a join's rows, drawn from the index one pattern at a time.

use triplet_dictionary::Id;
use triplet_index::Role;

use crate::component::Component;
use crate::{Result, Var, access};

/// A sample with fewer rows than this says little.
pub(super) const FEWEST_FOUND: usize = 3;

/// Some rows of a join, each of which stands for as many of them as any other.
#[derive(Clone)]
pub(super) struct Sample {
    vars: Vec<Var>,
    /// Row after row.
    ids: Vec<Id>,
    pub(super) len: usize,
    /// How many rows of the join each stands for. If it is 1, they are all here.
    pub(super) weight: f64,
    /// If few of the rows that it was joined from had a match, and they were only a sample: how many
    /// rows the join could well have, since those that were missed may have many matches each.
    pub(super) doubt: Option<f64>,
}

impl Sample {
    /// The one row of the join of nothing.
    pub(super) fn unit() -> Self {
        Self { vars: Vec::new(), ids: Vec::new(), len: 1, weight: 1.0, doubt: None }
    }

    /// At most `most` rows of the join of these with a pattern. Counting a row's matches takes a
    /// search and no reading, so the work does not depend on how many there are.
    pub(super) fn join(&self, component: &Component<'_>, part: usize, most: usize) -> Result<Self> {
        let pattern = &component.patterns[part];
        let snapshot = component.statistics.snapshot();
        let place = |var| self.vars.iter().position(|&other| other == var);
        let given: Vec<(Role, usize)> =
            pattern.occurrences().filter_map(|(role, var)| Some((role, place(var)?))).collect();
        let (roles, fresh): (Vec<Role>, Vec<Var>) =
            pattern.vars().filter(|&(_, var)| place(var).is_none()).unzip();
        let found = access::lookup(
            pattern,
            &component.sizes[part],
            |var| place(var).is_some(),
            None,
            component.statistics,
        )?;
        let mut scan =
            pattern.scan(found.map_or(triplet_index::Bucket::Sop, |access| access.bucket));
        scan.output = roles;
        given.iter().for_each(|&(role, _)| scan.fixed[role as usize] = Some(Id::MAX));
        let mut cursor =
            if found.is_some() { snapshot.scan(scan)? } else { snapshot.scan_narrowest(&scan)? };
        let row = |row: usize| &self.ids[row * self.vars.len()..][..self.vars.len()];
        let atoms = |at: usize| given.iter().map(move |&(role, place)| (role, row(at)[place]));
        let mut counts = Vec::with_capacity(self.len);
        for at in 0..self.len {
            cursor.rebind(atoms(at))?;
            counts.push(cursor.remaining());
        }
        let total: u64 = counts.iter().sum();
        let stride = (total as f64 / most as f64).max(1.0);
        let vars = self.vars.iter().copied().chain(fresh.iter().copied()).collect();
        let hits = counts.iter().filter(|&&count| count > 0).count();
        let each = found.map_or(1.0, |access| access.matches.max(1.0));
        let doubt = (hits < FEWEST_FOUND && self.weight > 1.0)
            .then_some((hits as f64 + 0.5) * self.weight * each);
        let mut joined =
            Self { vars, ids: Vec::new(), len: 0, weight: self.weight * stride, doubt };
        // One row from each stretch, at a place in it that no period in the data can follow.
        let spot = |pick: u64| {
            ((pick as f64 + (pick as f64 * 0.618_033_988_75 + 0.5).fract()) * stride) as u64
        };
        let mut picks = (0..).map(spot).take_while(|&spot| spot < total).peekable();
        let mut first = 0;
        let mut columns = vec![Vec::new(); fresh.len()];
        for (at, &count) in counts.iter().enumerate() {
            if picks.peek().is_some_and(|&pick| pick < first + count) {
                cursor.rebind(atoms(at))?;
            }
            while let Some(pick) = picks.next_if(|&pick| pick < first + count) {
                cursor.skip(pick.saturating_sub(first + count - cursor.remaining()));
                if cursor.read(1, &mut columns)? > 0 {
                    joined.ids.extend(
                        row(at).iter().copied().chain(columns.iter_mut().filter_map(Vec::pop)),
                    );
                    joined.len += 1;
                }
            }
            first += count;
        }
        Ok(joined)
    }
}
