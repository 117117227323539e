//! Equal-width histograms of the objects of one predicate.

use triplet_dictionary::Id;
use triplet_files::Result;
use triplet_index::{Bucket, Scan, Snapshot};

/// The most classes between a predicate's least and greatest object.
const CLASSES: u64 = 256;

#[derive(Debug, Default)]
pub(crate) struct Histogram {
    /// The least and the greatest id.
    bounds: [u64; 2],
    /// The classes that are not empty, in ascending order, each with its triples.
    classes: Vec<(u64, u64)>,
    total: u64,
}

impl Histogram {
    /// Of all the predicate's triples, with one seek in POS for each class.
    pub(crate) fn of_predicate(snapshot: &Snapshot, predicate: Id) -> Result<Self> {
        let mut cursor =
            snapshot.scan(Scan::new(Bucket::Pos, [None, Some(predicate), None, None]))?;
        let total = cursor.remaining();
        let ends = cursor.key_ahead(0)?.zip(cursor.key_ahead(total.saturating_sub(1))?);
        let Some((low, high)) = ends else { return Ok(Self::default()) };
        let mut histogram = Self { bounds: [low.0, high.0], classes: Vec::new(), total };
        while let Some(object) = cursor.key_ahead(0)? {
            let (class, before) = (histogram.class(object), cursor.remaining());
            cursor.seek(Id(low.0 + (class + 1) * histogram.width()))?;
            histogram.classes.push((class, before - cursor.remaining()));
        }
        Ok(histogram)
    }

    /// Of objects in ascending order.
    pub(crate) fn of_sorted(objects: &[Id]) -> Self {
        let Some((low, high)) = objects.first().zip(objects.last()) else { return Self::default() };
        let empty = Self { bounds: [low.0, high.0], ..Self::default() };
        let runs = objects.chunk_by(|&a, &b| empty.class(a) == empty.class(b));
        let classes = runs.map(|run| (empty.class(run[0]), run.len() as u64)).collect();
        Self { classes, total: objects.len() as u64, ..empty }
    }

    /// The share of the triples that are in the class of `object`.
    pub(crate) fn share(&self, object: Id) -> f64 {
        if !(self.bounds[0]..=self.bounds[1]).contains(&object.0) {
            return 0.0;
        }
        let place = self.classes.binary_search_by_key(&self.class(object), |it| it.0);
        place.map_or(0.0, |place| self.classes[place].1 as f64 / self.total as f64)
    }

    fn width(&self) -> u64 {
        (self.bounds[1] - self.bounds[0]) / CLASSES + 1
    }

    fn class(&self, object: Id) -> u64 {
        (object.0 - self.bounds[0]) / self.width()
    }
}
