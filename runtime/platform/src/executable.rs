//! Finding the file of the running program.

use std::path::PathBuf;

/// A path that opens the running program, as far as possible even after its file has been replaced.
pub fn own_executable() -> std::io::Result<PathBuf> {
    #[cfg(target_os = "linux")]
    {
        const LINK: &str = "/proc/self/exe";
        if let Ok(started) = std::fs::read_link(LINK) {
            // After `ld.so PROGRAM` the link leads to the loader, but the map of memory still names the program.
            return Ok(file_with_this_code().filter(|mapped| *mapped != started).unwrap_or(LINK.into()));
        }
    }
    std::env::current_exe()
}

#[cfg(target_os = "linux")]
fn file_with_this_code() -> Option<PathBuf> {
    let maps = std::fs::read("/proc/self/maps").ok()?;
    let address = (file_with_this_code as *const ()).addr();
    maps.split(|&byte| byte == b'\n').find_map(|line| mapped_file(line, address))
}

/// The path in a line of `/proc/self/maps`, if the line's range has the address.
#[cfg(target_os = "linux")]
fn mapped_file(line: &[u8], address: usize) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStringExt;
    let range = str::from_utf8(line.split(|&byte| byte == b' ').next()?).ok()?;
    let (start, end) = range.split_once('-')?;
    if !(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?).contains(&address) {
        return None;
    }
    let mut rest = &line[line.iter().position(|&byte| byte == b'/')?..];
    let mut path = Vec::new();
    while let [first, others @ ..] = rest {
        // A line break is the only byte that the kernel escapes here.
        let (byte, after) = rest.strip_prefix(b"\\012").map_or((*first, others), |after| (b'\n', after));
        path.push(byte);
        rest = after;
    }
    Some(std::ffi::OsString::from_vec(path).into())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_mapped_path_may_have_spaces_and_line_breaks() {
        let line = b"1000-2000 r-xp 00000000 fe:01 42          /my models/a\\012b";
        assert_eq!(mapped_file(line, 0x1000), Some("/my models/a\nb".into()));
        assert_eq!(mapped_file(line, 0x2000), None);
        assert_eq!(mapped_file(b"1000-2000 r-xp 00000000 00:00 0", 0x1000), None);
    }
}
