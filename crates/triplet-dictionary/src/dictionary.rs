//! The dictionary of a generation: sections, values and the search from term to id.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::OnceLock;

use oxrdf::TermRef;
use triplet_files::{GenerationFiles, PackedTable, Result, Section, StorageError, wide};

use crate::codec::{TABLE_BYTES, Table};
use crate::hints::Hints;
use crate::{BLOCK_TERMS, Decoder, FILE, Id, Kind, Moment, Number, key};

/// Offsets of a block and its symbol table.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Location {
    start: usize,
    len: usize,
    table: usize,
}

/// The terms of a generation, in order.
#[derive(Debug)]
pub struct Dictionary {
    blocks: Section,
    directory: PackedTable,
    tables: Section,
    numbers: Section,
    moments: Section,
    /// The first id of each kind, then the id after the last.
    starts: [Id; Kind::SLOTS + 1],
    hints: Hints,
    ordered_end: OnceLock<Id>,
}

impl Dictionary {
    /// Maps the dictionary of a generation.
    pub fn open(files: &GenerationFiles) -> Result<Self> {
        let mut file = files.open(FILE)?;
        let blocks = file.section()?;
        let directory = PackedTable::open(&mut file)?;
        let tables = file.section()?;
        let numbers = file.section()?;
        let moments = file.section()?;
        let counts: [u64; Kind::SLOTS] = file.section()?.record()?;
        let mut starts = [Id(1); Kind::SLOTS + 1];
        for (slot, count) in counts.into_iter().enumerate() {
            starts[slot + 1] = Id(starts[slot].0.saturating_add(count));
        }
        Ok(Self {
            blocks,
            directory,
            tables,
            numbers,
            moments,
            starts,
            hints: Hints::default(),
            ordered_end: OnceLock::new(),
        })
    }

    /// How many terms it holds.
    pub fn len(&self) -> u64 {
        self.end().0 - 1
    }

    /// Whether it holds no term.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The id after the last.
    #[inline]
    pub fn end(&self) -> Id {
        self.starts[Kind::SLOTS]
    }

    /// The ids before this one are in SPARQL's order. It is that of the first duration, since those
    /// are held by their text, or else the [end](Self::end).
    pub fn ordered_end(&self) -> Result<Id> {
        if let Some(&known) = self.ordered_end.get() {
            return Ok(known);
        }
        let mut first = self.end();
        for datatype in key::DURATIONS {
            let ids = self.with_prefix(&[&[Kind::Other as u8], datatype].concat())?;
            first = if ids.is_empty() { first } else { first.min(ids.start) };
        }
        Ok(*self.ordered_end.get_or_init(|| first))
    }

    /// The ids of one kind of term.
    #[inline]
    pub fn section(&self, kind: Kind) -> Range<Id> {
        self.starts[kind as usize]..self.starts[kind as usize + 1]
    }

    /// The kind of a term, or `None` if the id is not the dictionary's.
    #[inline]
    pub fn kind(&self, id: Id) -> Option<Kind> {
        Kind::ALL.into_iter().find(|&kind| self.section(kind).contains(&id))
    }

    /// The value of an id in the [`Kind::Number`] section.
    #[inline]
    pub fn number(&self, id: Id) -> Result<Number> {
        let record = self.numbers.array(self.place(Kind::Number, id, Number::BYTES))?;
        Number::from_bytes(record).ok_or_else(|| self.corrupt("a number has an unknown tag"))
    }

    /// The value of an id, if it is an integer of 64 bits. A damaged page gives `None`, and is left
    /// for [`number`](Self::number) to report.
    #[inline(always)]
    pub fn integer(&self, id: Id) -> Option<i64> {
        let place = self.place(Kind::Number, id, Number::BYTES);
        let record = (place < self.numbers.len()).then(|| self.numbers.array(place).ok())??;
        if let Number::Integer(value) = Number::from_bytes(record)? { Some(value) } else { None }
    }

    /// The same for many ids at once, if they all are, and lie close enough to verify all between.
    pub fn integers(&self, ids: &[Id]) -> Option<Vec<i64>> {
        /// To verify a page that is known costs less than to read a number on its own.
        const WIDEST_GAP: u64 = 400;
        self.integer(*ids.first()?)?;
        let (low, high) = wide(
            #[inline(always)]
            || ids.iter().fold((u64::MAX, 0), |(low, high), id| (id.0.min(low), id.0.max(high))),
        );
        let section = self.section(Kind::Number);
        if !section.contains(&Id(low))
            || high >= section.end.0
            || (high - low) / WIDEST_GAP > ids.len() as u64
        {
            return None;
        }
        let start = self.place(Kind::Number, Id(low), Number::BYTES);
        let records = self.numbers.get(start, (high - low + 1) as usize * Number::BYTES).ok()?;
        let (records, _) = records.as_chunks::<{ Number::BYTES }>();
        let mut are_integers = true;
        let value = |id: &Id| {
            let (is_integer, value) = Number::integer_of_bytes(&records[(id.0 - low) as usize]);
            are_integers &= is_integer;
            value
        };
        Some(ids.iter().map(value).collect()).filter(|_| are_integers)
    }

    /// The value of an id in the [`Kind::Moment`] section.
    #[inline]
    pub fn moment(&self, id: Id) -> Result<Moment> {
        let record = self.moments.array(self.place(Kind::Moment, id, Moment::BYTES))?;
        Moment::from_bytes(record).ok_or_else(|| self.corrupt("a date has an unknown type"))
    }

    #[inline]
    fn place(&self, kind: Kind, id: Id, bytes: usize) -> usize {
        (id.0.wrapping_sub(self.section(kind).start.0) as usize).saturating_mul(bytes)
    }

    /// The id of a term, if it is here.
    pub fn id(&self, term: TermRef<'_>) -> Result<Option<Id>> {
        self.id_of_key(&key::of_term(term))
    }

    /// The id of the term with this key, if it is here.
    pub fn id_of_key(&self, key: &[u8]) -> Result<Option<Id>> {
        let hint = self.hints.of(key);
        if let Some(id) = hint.id()
            && Decoder::default().entry(self, id)? == key
        {
            return Ok(Some(id));
        }
        let (id, found) = self.search(key)?;
        Ok(found.then_some(id).inspect(|&id| hint.set(id)))
    }

    /// The first id whose key is not less than `key`, which may be any bytes.
    pub fn lower_bound(&self, key: &[u8]) -> Result<Id> {
        match Kind::of(key) {
            Some(kind) if key.len() == 1 => Ok(self.section(kind).start),
            _ => Ok(self.search(key)?.0),
        }
    }

    /// The ids whose keys start with `prefix`.
    pub fn with_prefix(&self, prefix: &[u8]) -> Result<Range<Id>> {
        Ok(self.lower_bound(prefix)?..self.lower_bound(&key::after_prefix(prefix))?)
    }

    /// A binary search over the heads of the section's blocks, then a walk through one block.
    fn search(&self, key: &[u8]) -> Result<(Id, bool)> {
        let Some(kind) = Kind::of(key) else {
            let slot = key.first().map_or(0, |&byte| Kind::SLOTS.min(byte.into()));
            return Ok((self.starts[slot], false));
        };
        let section = self.section(kind);
        if section.is_empty() {
            return Ok((section.start, false));
        }
        let mut decoder = Decoder::default();
        let mut probe = Vec::new();
        let mut compare = |decoder: &mut Decoder, id: Id, is_head: bool| -> Result<Ordering> {
            if kind.has_value() {
                probe.clear();
                key::push_term(decoder.term(self, id)?, &mut probe);
                Ok(probe.as_slice().cmp(key))
            } else if is_head {
                Ok(decoder.head(self, id, key.len() + 1)?.cmp(key))
            } else {
                Ok(decoder.entry(self, id)?.cmp(key))
            }
        };
        let head = |block: u64| Id(block * BLOCK_TERMS + 1);
        let mut block = (section.start.0 - 1) / BLOCK_TERMS;
        let mut beyond = (section.end.0 - 1).div_ceil(BLOCK_TERMS);
        while beyond - block > 1 {
            let middle = block.midpoint(beyond);
            match compare(&mut decoder, head(middle), true)? {
                Ordering::Greater => beyond = middle,
                _ => block = middle,
            }
        }
        let end = head(beyond).min(section.end);
        for id in (head(block).max(section.start).0..end.0).map(Id) {
            match compare(&mut decoder, id, false)? {
                Ordering::Less => {}
                order => return Ok((id, order.is_eq())),
            }
        }
        Ok((end, false))
    }

    /// Where a block and its symbol table are.
    #[inline]
    pub(crate) fn locate(&self, block: u64) -> Result<Location> {
        let span = self.directory.span(0, block)?;
        let start = span.start as usize;
        let len = span.end.wrapping_sub(span.start) as usize;
        Ok(Location { start, len, table: self.directory.get(1, block)? as usize * TABLE_BYTES })
    }

    /// The bytes of a block and its symbol table.
    #[inline(always)]
    pub(crate) fn block(&self, at: Location) -> Result<(&[u8], &Table)> {
        Ok((self.blocks.get(at.start, at.len)?, self.tables.array(at.table)?))
    }

    pub(crate) fn corrupt(&self, detail: &str) -> StorageError {
        self.blocks.corrupt(detail)
    }
}
