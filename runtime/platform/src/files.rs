//! The user's folders, and what is special about some files.

use std::fs::File;
use std::path::{Path, PathBuf};

/// The path in an environment variable, unless that is empty.
pub fn variable_path(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn cache_folder() -> Option<PathBuf> {
    user_folder(["XDG_CACHE_HOME", "LOCALAPPDATA"], ".cache")
}

pub fn data_folder() -> Option<PathBuf> {
    user_folder(["XDG_DATA_HOME", "APPDATA"], ".local/share")
}

fn user_folder(variables: [&str; 2], below_home: &str) -> Option<PathBuf> {
    variables.into_iter().find_map(variable_path).or_else(|| Some(std::env::home_dir()?.join(below_home)))
}

/// Whether the path names this process's standard output or error.
pub fn is_standard_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr"].iter().any(|stream| path == Path::new(stream))
}

/// Lets whoever may read the file run it.
pub fn make_executable(file: &File) -> std::io::Result<()> {
    let permissions = file.metadata()?.permissions();
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::PermissionsExt;
        std::fs::Permissions::from_mode(permissions.mode() | (permissions.mode() & 0o444) >> 2)
    };
    file.set_permissions(permissions)
}
