//! Random matches of a pattern, and how many matches other patterns have for each.

use fastrand::Rng;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Role};

use crate::component::Component;
use crate::{Result, Var, access};

/// Where rows must be read to count matches, so many stand for the rest.
const MOST_READ: u64 = 64;

pub(super) struct Urn<'a> {
    component: &'a Component<'a>,
    centre: Var,
    /// Before the rows among which the pattern's matches are.
    rows: Cursor,
    rng: Rng,
    /// The centre's atom in each draw, or `None` if the row was no match.
    drawn: Vec<Option<Id>>,
    legs: HashMap<usize, Leg>,
    pub(super) lookups: usize,
}

/// Another pattern with the centre.
struct Leg {
    cursor: Cursor,
    role: Role,
    /// Its matches for the draws that have needed them.
    counts: Vec<Option<f64>>,
}

impl<'a> Urn<'a> {
    /// An urn with no more balls than this is counted whole: draw `n` is ball `n`.
    pub(super) const COUNTED: u64 = 256;

    pub(super) fn new(component: &'a Component<'a>, part: usize, centre: Var) -> Result<Self> {
        let pattern = &component.patterns[part];
        let mut scan = pattern.scan(Bucket::Sop);
        scan.output.extend(pattern.role_of(centre));
        let rows = component.statistics.snapshot().scan_narrowest(&scan)?;
        let rng = Rng::with_seed(rows.remaining());
        let (drawn, legs) = Default::default();
        Ok(Self { component, centre, rows, rng, drawn, legs, lookups: 0 })
    }

    pub(super) fn balls(&self) -> u64 {
        self.rows.remaining()
    }

    /// The rows that the patterns `legs` give for a draw. Draws are with replacement.
    pub(super) fn cardinality(&mut self, draw: usize, legs: &[usize]) -> Result<f64> {
        while self.drawn.len() <= draw {
            let mut cursor = self.rows.clone();
            let mut column = [Vec::new()];
            let is_counted = self.balls() <= Self::COUNTED;
            let next = self.drawn.len() as u64;
            cursor.skip(if is_counted { next } else { self.rng.u64(..self.rows.remaining()) });
            cursor.read(1, &mut column)?;
            self.drawn.push(column[0].pop());
            self.lookups += 1;
        }
        let Some(atom) = self.drawn[draw] else { return Ok(0.0) };
        let mut rows = 1.0;
        for &part in legs {
            let leg = match self.legs.entry(part) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(Leg::new(self.component, part, self.centre)?),
            };
            leg.counts.resize(self.drawn.len(), None);
            self.lookups += usize::from(leg.counts[draw].is_none());
            let count = leg.counts[draw].map_or_else(|| leg.count(atom), Ok)?;
            leg.counts[draw] = Some(count);
            rows = (rows * count).min(1e30);
            if rows == 0.0 {
                break;
            }
        }
        Ok(rows)
    }
}

impl Leg {
    fn new(component: &Component<'_>, part: usize, centre: Var) -> Result<Self> {
        let pattern = &component.patterns[part];
        let size = &component.sizes[part];
        let role = pattern.role_of(centre).unwrap_or(Role::Subject);
        let found = access::lookup(pattern, size, |var| var == centre, None, component.statistics)?;
        let mut scan = pattern.scan(found.map_or(Bucket::led_by(role), |access| access.bucket));
        scan.fixed[role as usize] = Some(Id::MAX);
        Ok(Self { cursor: component.statistics.snapshot().scan(scan)?, role, counts: Vec::new() })
    }

    fn count(&mut self, atom: Id) -> Result<f64> {
        self.cursor.rebind([(self.role, atom)])?;
        let rows = self.cursor.remaining();
        if rows == 0 || self.cursor.is_exact() {
            return Ok(rows as f64);
        }
        let matches = self.cursor.read(MOST_READ as usize, &mut [])?;
        Ok(matches as f64 * rows as f64 / (rows - self.cursor.remaining()).max(1) as f64)
    }
}
