//! The results as files and tables.

mod chart;
mod csv;
mod figures;
mod page;
mod plans;
mod tables;

use std::fs;
use std::io;
use std::path::Path;

pub(crate) use self::figures::abbreviated;
pub use self::tables::Table;
use crate::error::cannot;
use crate::{Result, Results};

impl Results {
    /// The names of the files that hold them.
    pub const FILES: [&str; 3] = ["results.csv", "results.json", "report.html"];

    /// Writes the [files](Self::FILES) in a folder.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let write = |name: &str, content: io::Result<Vec<u8>>| {
            let path = folder.join(name);
            content.and_then(|content| fs::write(&path, content)).map_err(cannot("write", &path))
        };
        let [table, json, report] = Self::FILES;
        write(table, csv::csv(self))?;
        write(json, serde_json::to_vec_pretty(self).map_err(io::Error::from))?;
        write(report, Ok(page::page(self).into_bytes()))
    }

    /// What a reader must know to trust the figures.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
