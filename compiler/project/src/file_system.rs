//! All that the loader asks of a file system, and the answers of the disk.

use compsim_grammar::Text;
use compsim_limits::{Limit, Limits};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    /// A pipe or a device, for example.
    Other,
}

/// Something in a folder.
pub struct Entry {
    /// The folder's path, as it was given, and the entry's name.
    pub path: PathBuf,
    /// A link to a folder does not count, so that no search runs in circles.
    pub is_folder: bool,
}

pub trait FileSystem: Send + Sync {
    /// Fails for a file that is larger than [`Limit::FileSize`].
    fn read(&self, path: &Path, limits: Limits) -> io::Result<Vec<u8>>;

    /// What the path leads to, through any links. `None` if there is nothing.
    fn kind(&self, path: &Path) -> Option<Kind>;

    /// The entries come in any order. A folder that cannot be read has none.
    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = Entry> + '_>;

    /// The absolute path without links, which is the same for all names of a file.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;

    fn read_text(&self, path: &Path, limits: Limits) -> io::Result<Text> {
        Ok(Text::decode(&self.read(path, limits)?, None))
    }

    fn exists(&self, path: &Path) -> bool {
        self.kind(path).is_some()
    }

    fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == Some(Kind::File)
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(Kind::Folder)
    }
}

pub(crate) fn check_size(bytes: u64, limits: Limits) -> io::Result<()> {
    let most = limits.get(Limit::FileSize);
    if bytes <= most {
        return Ok(());
    }
    let advice = limits.advice(Limit::FileSize);
    Err(io::Error::other(format!("it is larger than {}; {advice}", Limit::FileSize.show(most))))
}

/// The file system of the machine.
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path, limits: Limits) -> io::Result<Vec<u8>> {
        let file = std::fs::File::open(path)?;
        check_size(file.metadata()?.len(), limits)?;
        // A device or a pipe has no size to ask for, and may have no end.
        let mut bytes = Vec::new();
        file.take(limits.get(Limit::FileSize) + 1).read_to_end(&mut bytes)?;
        check_size(bytes.len() as u64, limits)?;
        Ok(bytes)
    }

    fn kind(&self, path: &Path) -> Option<Kind> {
        Some(match path.metadata().ok()? {
            found if found.is_file() => Kind::File,
            found if found.is_dir() => Kind::Folder,
            _ => Kind::Other,
        })
    }

    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = Entry> + '_> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        Box::new(
            entries.map(|entry| Entry {
                path: entry.path(),
                is_folder: entry.file_type().is_ok_and(|kind| kind.is_dir()),
            }),
        )
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }
}
