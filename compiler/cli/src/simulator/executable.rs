//! The file of a simulator: a copy of this program in which one byte is changed, then a payload, then a trailer.
//!
//! Tools such as `strip` drop what follows the program, and so does a copy that is cut short. The changed byte lies
//! inside the program, so such a file still knows that it was meant to be a simulator.

use compsim_driver::{Refusal, Simulator};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

/// The version in this mark is for other tools. Only the executable that carries a payload ever reads it.
const MARK: &[u8; 20] = b"compsim simulator 1\n";
/// The payload's length and checksum, and the mark.
const TRAILER_BYTES: usize = 8 + 4 + MARK.len();

const LABEL_BYTES: usize = 32;
/// Its last byte says what this file is, and the others let [`write`] find that byte. The first is rare in programs.
static LABEL: [u8; LABEL_BYTES] = *b"\xf5compsim is a simulator if set:\0";
const SIMULATOR: u8 = 1;

fn label() -> [u8; LABEL_BYTES] {
    // SAFETY: a static is valid and aligned. The read is volatile so that the compiler neither assumes the value nor
    // puts a second copy of it into the program.
    unsafe { std::ptr::read_volatile(&raw const LABEL) }
}

/// Writes a simulator that carries this payload.
pub fn write(out: &mut impl Write, payload: &[u8]) -> io::Result<()> {
    let unreadable = |error: io::Error| io::Error::other(format!("compsim cannot read its own file: {error}"));
    let mut program = BufReader::new(open().map_err(unreadable)?);
    let role = find_role(&mut program).map_err(unreadable)?;
    program.rewind()?;
    io::copy(&mut program.by_ref().take(role), out)?;
    out.write_all(&[SIMULATOR])?;
    program.seek_relative(1)?;
    io::copy(&mut program, out)?;
    let length = payload.len() as u64;
    let checksum = crc32fast::hash(payload);
    [payload, &length.to_le_bytes(), &checksum.to_le_bytes(), MARK].into_iter().try_for_each(|it| out.write_all(it))
}

/// The position of the label's last byte.
fn find_role(program: &mut BufReader<File>) -> io::Result<u64> {
    let [first, rest @ ..] = label();
    let mut found = [0; LABEL_BYTES - 1];
    loop {
        program.skip_until(first)?;
        program.read_exact(&mut found).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("it is compressed or changed, so install compsim again"),
            _ => error,
        })?;
        if found == rest {
            return Ok(program.stream_position()? - 1);
        }
        program.seek_relative(-(found.len() as i64))?;
    }
}

/// What was given to [`write`], or `None` if this program is compsim itself.
pub fn own_payload() -> Option<Result<Vec<u8>, Refusal>> {
    (label()[LABEL_BYTES - 1] == SIMULATOR).then(|| read_payload().unwrap_or_else(|error| Err(unreadable(&error))))
}

fn read_payload() -> io::Result<Result<Vec<u8>, Refusal>> {
    let mut file = open()?;
    let end = file.seek(SeekFrom::End(-(TRAILER_BYTES as i64)))?;
    let length = u64::from_le_bytes(read_array(&mut file)?);
    let checksum = u32::from_le_bytes(read_array(&mut file)?);
    if read_array(&mut file)? != *MARK {
        let refusal = Refusal::new("this simulator is damaged: the model at the end of its file is missing");
        return Ok(Err(refusal.help("copy it again or build it again, and do not run `strip` on it")));
    }
    let Some(start) = end.checked_sub(length) else { return Ok(Err(Simulator::damaged())) };
    file.seek(SeekFrom::Start(start))?;
    let mut payload = Vec::new();
    file.take(length).read_to_end(&mut payload)?;
    Ok(if crc32fast::hash(&payload) == checksum { Ok(payload) } else { Err(Simulator::damaged()) })
}

fn read_array<const BYTES: usize>(file: &mut File) -> io::Result<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn open() -> io::Result<File> {
    File::open(compsim_platform::own_executable()?)
}

fn unreadable(error: &io::Error) -> Refusal {
    Refusal::new(format!("this simulator cannot read the model in its own file: {error}"))
        .help("whoever runs it must also be allowed to read it")
}
