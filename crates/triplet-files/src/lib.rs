//! How do bytes get to disk and back, checked and durable?
//!
//! This crate owns the store folder (manifest, locks, generations, logs), the checksummed file
//! container, bit-packed tables and temporary spools. It must not know what a term or a triple
//! is. `docs/format.md` specifies the bytes.

mod access;
mod capture;
mod disk;
mod error;
mod folder;
mod folder_writer;
mod generation;
mod lock;
mod log;
mod manifest;
mod mapped;
mod packed;
mod spool;
mod vacancy;
pub mod varint;
mod watch;
mod wide;
mod writer;

pub use access::Access;
pub use capture::Capture;
pub use disk::{Disk, DiskFile, EditedFile, OsDisk};
pub use error::{Fault, Result, StorageError};
pub use folder::Folder;
pub use folder_writer::FolderWriter;
pub use generation::{GenerationFiles, GenerationWriter};
pub use log::{LOG_START, Log, News, Records};
pub use manifest::{FORMAT_VERSION, FileEntry, Manifest};
pub use mapped::{MappedFile, Section};
pub use packed::{BLOCK_ROWS, Frame, MAX_PACKED, PackedTable, PackedWriter};
pub use spool::{SPOOL_BLOCK, Scratch, Spool, SpoolReader};
pub use vacancy::missing_folders;
pub use wide::wide;
pub use writer::FileWriter;
