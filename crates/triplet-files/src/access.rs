//! Whose a new file is and who may use it: what a store's files have, whoever writes and under
//! whatever umask.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// An owner, a group and a mode. By default, and outside Unix, the system chooses them.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Access {
    owner_and_group: Option<(u32, u32)>,
    mode: Option<u32>,
}

/// The access that a store gives to its new files and folders.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct StoreAccess {
    pub(crate) files: Access,
    pub(crate) folders: Access,
}

impl Access {
    /// That of the file or folder at `path`, if there is one. The owner may always write.
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self::from(&metadata))
    }

    /// Leaves the mode to the umask.
    pub(crate) fn without_mode(self) -> Self {
        Self { mode: None, ..self }
    }

    /// Gives nothing to the group, or to others, if they cannot enter `folder`.
    pub(crate) fn within(self, folder: Self) -> Self {
        let gate = folder.mode.unwrap_or(0o777);
        let shut_out = [0o070, 0o007].into_iter().filter(|class| gate & class & 0o111 == 0);
        let denied: u32 = shut_out.sum();
        Self { mode: self.mode.map(|mode| mode & !denied), ..self }
    }

    /// Creates a file that does not exist, open to read and write.
    pub fn create(self, path: &Path) -> io::Result<File> {
        let mut options = File::options();
        // Whoever opened it before it has its mode could read on afterwards.
        #[cfg(unix)]
        if self.mode.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        options.read(true).write(true).create_new(true).open(path).inspect(|file| self.give(file))
    }

    /// Gives it to a folder. Root may be at work where another user can plant a link, so none is
    /// followed.
    pub(crate) fn give_to_folder(self, path: &Path) {
        if let Ok(folder) = File::open(path)
            && let (Ok(opened), Ok(named)) = (folder.metadata(), fs::symlink_metadata(path))
            && identity(&opened) == identity(&named)
        {
            self.give(&folder);
        }
    }

    /// Goes as far as the system lets it: only root gives a file away, and some file systems have
    /// neither owners nor modes.
    #[cfg(unix)]
    fn give(self, file: &File) {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let Ok(now) = file.metadata() else { return };
        let has_group = self.owner_and_group.is_none_or(|(owner, group)| {
            (owner, group) == (now.uid(), now.gid())
                || fchown(file, Some(owner), Some(group)).is_ok()
                || fchown(file, None, Some(group)).is_ok()
        });
        if let Some(mode) = self.mode {
            // Another group gets no more than anybody does.
            let mode = if has_group { mode } else { mode & (!0o070 | mode << 3) };
            let _ = file.set_permissions(fs::Permissions::from_mode(mode));
        }
    }

    #[cfg(not(unix))]
    fn give(self, _: &File) {}
}

impl From<&fs::Metadata> for Access {
    #[cfg(unix)]
    fn from(metadata: &fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        let mode = match metadata.is_dir() {
            true => metadata.mode() & 0o3777 | 0o700,
            false => metadata.mode() & 0o777 | 0o600,
        };
        Self { owner_and_group: Some((metadata.uid(), metadata.gid())), mode: Some(mode) }
    }

    #[cfg(not(unix))]
    fn from(_: &fs::Metadata) -> Self {
        Self::default()
    }
}

/// What tells a file from another that has taken its name.
#[cfg(unix)]
pub(crate) fn identity(metadata: &fs::Metadata) -> impl PartialEq + use<> {
    use std::os::unix::fs::MetadataExt;
    (metadata.dev(), metadata.ino())
}

#[cfg(windows)]
pub(crate) fn identity(metadata: &fs::Metadata) -> impl PartialEq + use<> {
    metadata.created().ok()
}
