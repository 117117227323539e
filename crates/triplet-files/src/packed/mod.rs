//! Tables of integers in frame-of-reference blocks.
//!
//! A block has a fixed number of rows, so a row number names its block. Each column of a block is
//! a frame: a straight line, level or rising, and the height of each value above it in as few bits
//! as the highest needs. Values lie side by side, so one can be read without its neighbours.

mod frame;
mod line;
mod simd;
mod table;
mod writer;

pub use frame::Frame;
pub use table::PackedTable;
pub use writer::PackedWriter;

/// Rows in a block.
pub const BLOCK_ROWS: usize = 128;

/// The largest value that a table can hold.
pub const MAX_PACKED: u64 = (1 << 48) - 1;

/// A directory entry: base (48 bits), width (6), slope (10), and offset (32) in units of [`UNIT`].
const ENTRY: usize = 12;
/// The bytes that a frame takes for each bit of its width.
const UNIT: usize = BLOCK_ROWS / 8;
/// Bytes after the last frame, so that a wide load from any frame stays inside the section.
const PADDING: usize = 64;
