//! Version numbers.

use std::fmt::{self, Display};
use std::str::FromStr;

/// Major, minor and patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub [u32; 3]);

impl Version {
    /// Of a declaration without `@version`.
    pub const FIRST: Version = Version([1, 0, 0]);
}

impl FromStr for Version {
    type Err = String;

    fn from_str(text: &str) -> Result<Version, String> {
        let number = |part: &str| part.parse().ok().filter(|_| !part.starts_with('+'));
        match text.split('.').map(number).collect::<Option<Vec<u32>>>() {
            Some(parts) if parts.len() <= 3 => {
                Ok(Version([0, 1, 2].map(|index| parts.get(index).copied().unwrap_or(0))))
            }
            _ => Err(format!("`{text}` is no version such as `1.0` or `2.1.3`")),
        }
    }
}

impl Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            [major, minor, 0] => write!(out, "{major}.{minor}"),
            [major, minor, patch] => write!(out, "{major}.{minor}.{patch}"),
        }
    }
}
