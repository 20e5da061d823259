//! Finding shared libraries: beside the source, in a built simulator, or on the system.

use compsim_check::{Code, Db, Diagnostic, Location, listing};
use compsim_foreign::SharedLibrary;
use compsim_platform::libraries::{SUFFIX, file_names};
use compsim_project::folder_of;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

/// One of the model's own libraries, as opposed to the system's.
#[derive(Clone, Serialize, Deserialize)]
pub struct EmbeddedLibrary {
    /// The folder of the source, joined with the name as it is written there.
    pub key: String,
    title: String,
    pub bytes: Vec<u8>,
}

struct Opened {
    library: SharedLibrary,
    title: String,
    own: Option<EmbeddedLibrary>,
}

/// Each is opened once, when it is first needed.
#[derive(Default)]
pub struct Libraries {
    /// Those of a built simulator, which looks beside no source.
    built_in: Option<Vec<EmbeddedLibrary>>,
    opened: RefCell<BTreeMap<String, Opened>>,
}

impl Libraries {
    pub fn built_in(libraries: Vec<EmbeddedLibrary>) -> Libraries {
        Libraries { built_in: Some(libraries), ..Libraries::default() }
    }

    /// Those that have been opened, apart from the system's.
    pub fn own(&self) -> Vec<EmbeddedLibrary> {
        self.opened.borrow().values().filter_map(|opened| opened.own.clone()).collect()
    }

    /// With its name for messages.
    pub(super) fn open(
        &self,
        db: &dyn Db,
        written: &str,
        at: Location,
    ) -> Result<(SharedLibrary, String), Box<Diagnostic>> {
        let folder = source_folder(db, at);
        let key = key_of(db, written, at);
        let mut opened = self.opened.borrow_mut();
        if !opened.contains_key(&key) {
            let found = self.search(&key, folder, written).map_err(|(message, help)| {
                Box::new(Diagnostic::new(Code::UnloadableLibrary, at, message).help(help))
            })?;
            opened.insert(key.clone(), found);
        }
        Ok((opened[&key].library, opened[&key].title.clone()))
    }

    /// The error is a message and its help.
    fn search(&self, key: &str, folder: &Path, written: &str) -> Result<Opened, (String, &'static str)> {
        let names = file_names(written);
        let unloadable = |title: &str, cause: String| {
            let help = "it must be a shared library for this machine, with all that it needs installed";
            (format!("cannot load `{title}`: {cause}"), help)
        };
        let beside: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
        if let Some(own) = self.built_in.iter().flatten().find(|own| own.key == key) {
            let library = unpack(&own.bytes).map_err(|cause| unloadable(&own.title, cause))?;
            return Ok(Opened { library, title: own.title.clone(), own: Some(own.clone()) });
        } else if let Some(path) = beside.iter().find(|path| self.built_in.is_none() && path.is_file()) {
            let title = shown(path);
            let bytes = std::fs::read(path).map_err(|error| unloadable(&title, error.to_string()))?;
            if is_cut_off(&bytes) {
                return Err((
                    format!("cannot load `{title}`: the file is cut off"),
                    "copy it again, or build it again",
                ));
            }
            let library = load(path).map_err(|cause| unloadable(&title, cause))?;
            let own = Some(EmbeddedLibrary { key: key.to_owned(), title: title.clone(), bytes });
            return Ok(Opened { library, title, own });
        }
        let mut from_system = String::new();
        for name in names.iter().filter(|name| name.components().count() == 1) {
            match load(name) {
                Ok(library) => return Ok(Opened { library, title: shown(name), own: None }),
                Err(cause) if from_system.is_empty() => from_system = format!(", and the system says: {cause}"),
                Err(_) => {}
            }
        }
        let (absence, help) = match self.built_in {
            Some(_) => ("it was not there when this simulator was built".to_owned(), "build the simulator again"),
            None => (
                format!("there is no {}", listing(beside.iter().map(|path| shown(path)), "or")),
                "build it with `cc -shared -fPIC`, against the header that `compsim header` writes",
            ),
        };
        Err((format!("cannot find the library `{written}`: {absence}{from_system}"), help))
    }
}

fn source_folder(db: &dyn Db, at: Location) -> &Path {
    folder_of(Path::new(at.resolve(db).map_or("", |(file, _)| file.scope(db).unwrap_or(file).path(db))))
}

pub(super) fn key_of(db: &dyn Db, written: &str, at: Location) -> String {
    source_folder(db, at).join(written).display().to_string()
}

fn shown(path: &Path) -> String {
    path.strip_prefix(".").unwrap_or(path).display().to_string()
}

/// Whether a 64-bit ELF file ends before its table of sections. The system's loader would crash on it.
fn is_cut_off(bytes: &[u8]) -> bool {
    let number =
        |at: usize, width: usize| bytes[at..at + width].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    bytes.len() >= 64
        && bytes.starts_with(b"\x7fELF\x02\x01")
        && number(0x28, 8).saturating_add(number(0x3a, 2) * number(0x3c, 2)) > bytes.len() as u64
}

#[allow(unsafe_code)]
fn load(path: &Path) -> Result<SharedLibrary, String> {
    // SAFETY: to run a model with native code is to trust that code, as the manual says.
    let opened = unsafe { SharedLibrary::open(path) };
    opened.map_err(|cause| cause.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&cause).to_owned())
}

/// The system loads only files. This one can go as soon as it is mapped.
fn unpack(bytes: &[u8]) -> Result<SharedLibrary, String> {
    let file = tempfile::Builder::new().prefix("compsim-").suffix(SUFFIX).tempfile();
    let path = file.and_then(|mut file| file.write_all(bytes).map(|()| file.into_temp_path()));
    let loaded = path.map_err(|error| error.to_string()).and_then(|path| load(&path));
    loaded.map_err(|cause| format!("{cause} (it is unpacked into the folder for temporary files, which `TMPDIR` sets)"))
}
