//! Rows as an Arrow table.
//!
//! A variable has no type until all its terms have been seen. So each stretch of each column is
//! built with the narrowest type that holds it, and built again if the whole needs a wider one.

mod column;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_schema::{Field, Schema, SchemaRef};
use triplet::model::Variable;
use triplet::{CancellationToken, Error, Result, SolutionBatch};

use self::column::Type;

/// About how many rows a record batch has.
const STRETCH_ROWS: usize = 1 << 16;

pub(crate) struct Table {
    pub(crate) schema: SchemaRef,
    pub(crate) batches: Vec<RecordBatch>,
}

/// Consecutive rows: some of each of several batches.
type Stretch<'a> = Vec<(&'a SolutionBatch, Range<usize>)>;

fn rows_of(stretch: &Stretch<'_>) -> usize {
    stretch.iter().map(|(_, rows)| rows.len()).sum()
}

/// One column of one stretch.
struct Piece<'a> {
    stretch: &'a Stretch<'a>,
    place: usize,
    of: Type,
    array: Option<ArrayRef>,
}

/// The rows of `batches` but the first `skipped`. If `spelled`, terms are as N-Triples writes them.
pub(crate) fn table(
    variables: &[Variable],
    batches: &[SolutionBatch],
    mut skipped: usize,
    spelled: bool,
    token: &CancellationToken,
) -> Result<Table> {
    let (mut stretches, mut rows) = (Vec::<Stretch<'_>>::new(), STRETCH_ROWS);
    for batch in batches {
        if rows >= STRETCH_ROWS {
            stretches.push(Vec::new());
            rows = 0;
        }
        let some = std::mem::take(&mut skipped)..batch.len();
        rows += some.len();
        stretches.last_mut().into_iter().for_each(|last| last.push((batch, some.clone())));
    }
    let (width, of) = (variables.len(), if spelled { Type::Spelling } else { Type::Unbound });
    let pieces_of =
        |stretch| (0..width).map(move |place| Piece { stretch, place, of, array: None });
    let mut pieces: Vec<_> = stretches.iter().flat_map(pieces_of).collect();
    let mut types = vec![of; width];
    // Integers that join doubles may turn out too large for them, so this can take three rounds.
    while pieces.iter().any(|piece| piece.array.is_none()) {
        build(&mut pieces, token)?;
        pieces.iter().for_each(|piece| types[piece.place] = types[piece.place].and(piece.of));
        for piece in pieces.iter_mut().filter(|piece| piece.of != types[piece.place]) {
            (piece.of, piece.array) = (types[piece.place], None);
        }
    }
    let field = |(name, of): (&Variable, Type)| Field::new(name.as_str(), of.data_type(), true);
    let schema = Arc::new(Schema::new(Vec::from_iter(variables.iter().zip(types).map(field))));
    let mut arrays = pieces.into_iter().filter_map(|piece| piece.array);
    let batch = |stretch| {
        let options = RecordBatchOptions::new().with_row_count(Some(rows_of(stretch)));
        let columns = arrays.by_ref().take(width).collect();
        RecordBatch::try_new_with_options(Arc::clone(&schema), columns, &options)
            .map_err(|error| Error::Limit(format!("the rows do not fit in Arrow: {error}")))
    };
    let batches = stretches.iter().map(batch).collect::<Result<_>>()?;
    Ok(Table { schema, batches })
}

/// Builds the pieces that have no array, on as many threads as they are worth.
fn build(pieces: &mut [Piece<'_>], token: &CancellationToken) -> Result<()> {
    let cells: usize = pieces.iter().map(|piece| rows_of(piece.stretch)).sum();
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let helpers = if cells < STRETCH_ROWS { 0 } else { cores().min(pieces.len()) - 1 };
    let queue = Mutex::new(pieces.iter_mut().filter(|piece| piece.array.is_none()));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        std::iter::from_fn(next).try_for_each(|piece| {
            if token.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let (of, array) = column::build(piece.stretch, piece.place, piece.of)?;
            (piece.of, piece.array) = (of, Some(array));
            Ok(())
        })
    };
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (0..helpers).map_while(spawn).collect();
        let join = |helper: std::thread::ScopedJoinHandle<'_, _>| {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        work().and(helpers.into_iter().try_for_each(join))
    })
}
