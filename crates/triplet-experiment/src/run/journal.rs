//! The work that is done, a line of JSON for each piece, so that a run can resume.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::cannot;
use crate::{Error, Result};

pub(super) struct Journal {
    path: PathBuf,
    /// Locked, so that two runs never share a folder.
    file: File,
    done: HashMap<String, Value>,
    was_empty: bool,
}

impl Journal {
    pub(super) fn open(folder: &Path, fingerprint: u64, restart: bool) -> Result<Self> {
        let path = folder.join("journal.jsonl");
        let file = File::options().read(true).append(true).create(true).open(&path);
        let mut file = file.map_err(cannot("open", &path))?;
        let refuse = |why| Err(Error::Input(format!("{} {why}", folder.display())));
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return refuse("is in use by another experiment");
        }
        let mut bytes = Vec::new();
        if !restart {
            file.read_to_end(&mut bytes).map_err(cannot("read", &path))?;
        }
        // An interruption may have torn the last line. Its work is done again.
        let (mut done, mut length) = (HashMap::new(), 0);
        for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n")) {
            let Ok((key, value)) = serde_json::from_slice::<(String, Value)>(line) else { break };
            done.insert(key, value);
            length += line.len() as u64;
        }
        file.set_len(length).map_err(cannot("write", &path))?;
        let mut journal = Self { path, file, was_empty: done.is_empty(), done };
        if journal.once("fingerprint".to_owned(), || Ok(fingerprint))? != fingerprint {
            return refuse(
                "holds a run of another file, or of other queries or data. \
                 Choose another folder, or use --restart to discard that run",
            );
        }
        Ok(journal)
    }

    /// Whether this run began afresh.
    pub(super) fn is_fresh(&self) -> bool {
        self.was_empty
    }

    /// What `work` gave in an earlier run, or else what it gives now.
    pub(super) fn once<T: Serialize + DeserializeOwned>(
        &mut self,
        key: String,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if let Some(value) = self.done.remove(&key).and_then(|it| serde_json::from_value(it).ok()) {
            return Ok(value);
        }
        let value = work()?;
        serde_json::to_string(&(key, &value))
            .map_err(io::Error::from)
            .and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(cannot("write", &self.path))?;
        Ok(value)
    }
}
