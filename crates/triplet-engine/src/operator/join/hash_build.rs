//! Bringing the rows of each key side by side. The keys are partitioned, and each partition is
//! numbered and arranged by one thread.

use triplet_dictionary::Id;
use triplet_files::wide;

use crate::batch::{ranges, select};
use crate::context::Context;
use crate::hash_table::{KeyTable, Partitioner, Scattered};
use crate::{Batch, Result};

/// A table for each partition, with the number of its first key.
pub(super) type Tables = (Partitioner, Vec<(KeyTable, u32)>);

/// The rows of some consecutive keys, and which of those each has.
pub(super) struct Partition {
    rows: Vec<u32>,
    numbers: Vec<u32>,
    keys: usize,
}

fn rows_of(stretches: &[Scattered], partition: usize) -> Vec<u32> {
    Vec::from_iter(stretches.iter().map(|it| it.rows(partition))).concat()
}

/// Partitions by hash, and their tables.
pub(super) fn by_hash(
    keys: &[&[Id]],
    len: usize,
    context: &Context,
) -> Result<(Tables, Vec<Partition>)> {
    let partitioner = Partitioner::for_rows(len, context);
    let stretches = partitioner.scatter_all(keys, len, context)?;
    let numbered = context.map(0..partitioner.count(), |partition| {
        let rows = rows_of(&stretches, partition);
        let mut table = KeyTable::partition(keys.len(), partitioner, context);
        let mut numbers = Vec::with_capacity(rows.len());
        let mut some = Vec::new();
        for stretch in &stretches {
            context.check()?;
            table.insert(
                &stretch.keys(partition),
                stretch.rows(partition).len(),
                &mut some,
                context,
            )?;
            numbers.extend_from_slice(&some);
        }
        Ok((Partition { rows, numbers, keys: table.len() }, table))
    })?;
    let mut count = 0;
    let place = |(partition, table): (Partition, KeyTable)| {
        count += partition.keys;
        ((table, (count - partition.keys) as u32), partition)
    };
    let (tables, partitions) = numbered.into_iter().map(place).unzip();
    Ok(((partitioner, tables), partitions))
}

/// Partitions that are ranges of the `count` ranks.
pub(super) fn by_rank(
    keys: &[Id],
    count: usize,
    rank: impl Fn(Id) -> u32 + Sync,
    context: &Context,
) -> Result<Vec<Partition>> {
    let each =
        count.div_ceil(Partitioner::for_rows(keys.len(), context).count()).next_power_of_two();
    let partitions = count.div_ceil(each);
    let shift = each.ilog2();
    let stretches = Scattered::in_stretches(keys.len(), context, |rows| {
        wide(
            #[inline(always)]
            || {
                Scattered::new(
                    rows,
                    partitions,
                    #[inline(always)]
                    |row| (rank(keys[row]) >> shift) as usize,
                )
            },
        )
    })?;
    context.map(0..partitions, |partition| {
        let rows = rows_of(&stretches, partition);
        let first = partition * each;
        let mut numbers = vec![0; rows.len()];
        wide(
            #[inline(always)]
            || {
                for (number, &row) in numbers.iter_mut().zip(&rows) {
                    *number = rank(keys[row as usize]) - first as u32;
                }
            },
        );
        Ok(Partition { rows, numbers, keys: each.min(count - first) })
    })
}

/// The first row of each key and then the end, if the keys ascend.
pub(super) fn starts_if_sorted(
    keys: &[Id],
    count: usize,
    context: &Context,
) -> Result<Option<Vec<u32>>> {
    let stretches = context.map(ranges(keys.len(), 4 * context.task_rows()), |rows| {
        let is_sorted = keys[rows.start.saturating_sub(1)..rows.end].is_sorted();
        let mut starts = Vec::new();
        if is_sorted && count < keys.len() {
            select(rows, &mut starts, |row| row == 0 || keys[row] != keys[row - 1]);
        }
        Ok(is_sorted.then_some(starts))
    })?;
    let end = Vec::from_iter((count < keys.len()).then_some(keys.len() as u32));
    Ok(stretches.into_iter().chain([Some(end)]).collect::<Option<Vec<_>>>().map(|all| all.concat()))
}

/// A counting sort of the rows by the numbers of their keys. Gives the starts.
pub(super) fn arrange(
    rows: &mut Batch,
    partitions: Vec<Partition>,
    context: &Context,
) -> Result<Vec<u32>> {
    let count: usize = partitions.iter().map(|it| it.keys).sum();
    let is_unique = count == rows.len;
    let mut starts = vec![0; if is_unique { 0 } else { count + 1 }];
    starts.last_mut().into_iter().for_each(|end| *end = rows.len as u32);
    let mut arranged: Vec<Vec<Id>> =
        rows.columns.iter().map(|column| bytemuck::zeroed_vec(column.len())).collect();
    let mut rest_of_starts = &mut starts[..];
    let mut rest = Vec::from_iter(arranged.iter_mut().map(|it| &mut it[..]));
    let mut end = 0;
    let tasks = Vec::from_iter(partitions.into_iter().map(|partition| {
        let columns =
            Vec::from_iter(rest.iter_mut().map(|rest| rest.split_off_mut(..partition.rows.len())));
        end += partition.rows.len() as u32;
        (
            rest_of_starts.split_off_mut(..partition.keys),
            columns,
            end - partition.rows.len() as u32,
            partition,
        )
    }));
    context.for_each(
        tasks,
        |(starts, columns, first, Partition { rows: ours, numbers: mut places, .. })| {
            if let Some(starts) = starts {
                places.iter().for_each(|&number| starts[number as usize] += 1);
                starts.iter_mut().fold(first, |start, size| start + std::mem::replace(size, start));
                let mut next = starts.to_vec();
                for place in places.iter_mut().filter(|_| columns.iter().any(Option::is_some)) {
                    next[*place as usize] += 1;
                    *place = next[*place as usize] - 1 - first;
                }
            }
            for (from, to) in
                rows.columns.iter().zip(columns).filter_map(|(from, to)| Some((from, to?)))
            {
                context.check()?;
                ours.iter()
                    .zip(&places)
                    .for_each(|(&row, &place)| to[place as usize] = from[row as usize]);
            }
            Ok(())
        },
    )?;
    rows.columns = arranged;
    Ok(starts)
}
