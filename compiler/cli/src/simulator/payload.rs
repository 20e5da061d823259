//! What `compsim build` appends to a copy of its own executable.
//!
//! Only the executable that carries a payload ever reads it, so the format needs no migrations. The version in the
//! trailer's mark is for other tools.

use crate::native::EmbeddedLibrary;
use crate::output::Refusal;
use crate::stylesheets::KnownResult;
use compsim_check::Dependencies;
use compsim_codegen::StoredCode;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

const MARK: &[u8; 20] = b"compsim simulator 1\n";
/// The payload's length and checksum, and the mark.
const TRAILER_BYTES: usize = 8 + 4 + MARK.len();

#[derive(Serialize, Deserialize)]
pub struct Payload {
    /// The path and the text of each file, the model's own first. Configurators and messages need them.
    pub files: Vec<(String, String)>,
    pub dependencies: Dependencies,
    /// For the parameters of the build. A simulator runs no stylesheets.
    pub stylesheet_results: Vec<KnownResult>,
    pub libraries: Vec<EmbeddedLibrary>,
    pub top: Option<String>,
    pub top_name: String,
    pub resolution: i64,
    /// The `--set`s and `--use`s of the build, which come before those of a run.
    pub settings: Vec<(String, String)>,
    pub choices: Vec<(String, String)>,
    /// The sources may need more than the default.
    pub nesting: u64,
    pub about: String,
    pub parameter_help: String,
    pub plain: Variant,
    /// For `--check-invariants`, unless the model has nothing to check.
    pub monitored: Option<Variant>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Variant {
    /// That of the repertoire from which the code was made.
    pub fingerprint: u64,
    pub code: StoredCode,
}

impl Payload {
    /// Writes this program, and then the payload.
    pub fn write_executable(&self, out: &mut impl Write) -> io::Result<()> {
        io::copy(&mut own_executable()?, out)?;
        let bytes = postcard::to_stdvec(self).map_err(io::Error::other)?;
        let length = bytes.len() as u64;
        let checksum = crc32fast::hash(&bytes);
        out.write_all(&[&bytes[..], &length.to_le_bytes(), &checksum.to_le_bytes(), MARK].concat())
    }

    /// `None` if this program is compsim itself.
    pub fn own() -> Option<Result<Payload, Refusal>> {
        let mut file = own_executable().ok()?;
        let mut trailer = [0; TRAILER_BYTES];
        let end = file.seek(SeekFrom::End(-(TRAILER_BYTES as i64))).ok()?;
        file.read_exact(&mut trailer).ok()?;
        let (length, checksum) = trailer.strip_suffix(MARK)?.split_first_chunk()?;
        let mut read = || {
            let length = u64::from_le_bytes(*length);
            file.seek(SeekFrom::Start(end.checked_sub(length)?)).ok()?;
            let mut bytes = vec![0; usize::try_from(length).ok()?];
            file.read_exact(&mut bytes).ok()?;
            (crc32fast::hash(&bytes).to_le_bytes() == checksum).then(|| postcard::from_bytes(&bytes).ok())?
        };
        Some(read().ok_or_else(damaged))
    }
}

pub fn damaged() -> Refusal {
    Refusal::new("this simulator is damaged").help("copy it again, or build it again with `compsim build`")
}

fn own_executable() -> io::Result<File> {
    // This still opens the running program after its file has been replaced.
    File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))
}
