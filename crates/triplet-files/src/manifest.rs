//! The manifest: which generation is current, and which files make it up.

use std::path::Path;

use byteorder::{ByteOrder, LE};
use serde::{Deserialize, Serialize};

use crate::{Fault, Result, StorageError};

/// The version of the on-disk format that this build reads and writes.
pub const FORMAT_VERSION: u32 = 1;

const MAGIC: &[u8; 8] = b"TripleT\n";

/// The root of a store. Replacing it is the commit of a new generation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    /// The number of the current generation.
    pub generation: u64,
    /// How many blank node scopes, one per loaded input, the store has used.
    pub blank_scopes: u64,
    /// The generation's files, buckets among them, by name.
    pub files: Vec<FileEntry>,
}

/// What identifies one file of a generation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileEntry {
    /// Its name in the generation's folder.
    pub name: String,
    /// Its length in bytes.
    pub bytes: u64,
    /// The checksum of its footer, which depends on every byte of the file.
    pub digest: u32,
}

impl FileEntry {
    /// A backup writes under these names, so none may be a path.
    fn is_plain(&self) -> bool {
        Path::new(&self.name).file_name().is_some_and(|name| name == &*self.name)
    }
}

impl Manifest {
    pub(crate) fn encode(&self, path: &Path) -> Result<Vec<u8>> {
        let header = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(self, header)
            .map_err(|error| StorageError::io("encode", path)(std::io::Error::other(error)))?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    pub(crate) fn decode(bytes: &[u8], path: &Path) -> Result<Self> {
        if bytes.len() < MAGIC.len() + 8 || !bytes.starts_with(MAGIC) {
            return Err(StorageError::corrupt(path, "it is not a triplet manifest"));
        }
        let (body, checksum) = bytes.split_at(bytes.len() - 4);
        if crc32fast::hash(body) != LE::read_u32(checksum) {
            return Err(StorageError::corrupt(path, "its checksum does not match"));
        }
        match LE::read_u32(&body[MAGIC.len()..]) {
            FORMAT_VERSION => match postcard::from_bytes::<Self>(&body[MAGIC.len() + 4..]) {
                Ok(manifest) if manifest.files.iter().all(FileEntry::is_plain) => Ok(manifest),
                Ok(_) => Err(StorageError::corrupt(path, "it names a file outside the generation")),
                Err(error) => Err(StorageError::corrupt(path, error.to_string())),
            },
            other => Err(StorageError::new(path, Fault::Version(other))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Vec<u8> {
        let files = vec![FileEntry { name: "sop".into(), bytes: 9, digest: 7 }];
        Manifest { generation: 3, blank_scopes: 2, files }.encode(Path::new("m")).unwrap()
    }

    #[test]
    fn every_flipped_bit_is_corruption() {
        assert_eq!(Manifest::decode(&sample(), Path::new("m")).unwrap().generation, 3);
        for bit in 0..sample().len() * 8 {
            let mut bytes = sample();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let error = Manifest::decode(&bytes, Path::new("m")).unwrap_err();
            assert!(matches!(error.fault(), Fault::Corrupt(_)), "{error}");
        }
    }

    #[test]
    fn a_newer_version_is_named() {
        let mut bytes = sample();
        bytes.truncate(bytes.len() - 4);
        bytes[MAGIC.len()] = 9;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let error = Manifest::decode(&bytes, Path::new("m")).unwrap_err();
        assert!(matches!(error.fault(), Fault::Version(9)));
    }
}
