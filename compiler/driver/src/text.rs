//! Words, commands and tables for people to read.

pub use compsim_study::{figure, grouped};
use unicode_width::UnicodeWidthStr;

/// "1 model", "1,024 models".
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number: u64 = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(i128::from(number)), if number == 1 { "" } else { "s" })
}

/// Such as `server.served`. The top model's path is empty, and so adds nothing.
pub fn qualified(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

/// A command as it must be typed.
pub fn shell_line(words: &[String]) -> String {
    let quoted = |word: &String| {
        // An `=` needs quotes only in a command's first word, but the library gives them to every word with one.
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "=._-/".contains(c));
        if is_plain { word.clone() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// The first column is flush left, and the others flush right unless they are text. A column without cells is left out.
pub fn aligned<const N: usize>(headings: [&str; N], rows: &[Vec<String>], is_text: bool) -> String {
    let lines: Vec<Vec<&str>> = std::iter::once(headings.to_vec())
        .chain(rows.iter().map(|row| row.iter().map(String::as_str).collect()))
        .collect();
    let used = (0..N).filter(|&column| column == 0 || rows.iter().any(|row| !row[column].is_empty()));
    let columns: Vec<(usize, usize)> =
        used.map(|column| (column, lines.iter().map(|line| line[column].width()).max().unwrap_or(0))).collect();
    let line = |line: &Vec<&str>| {
        let cell = |&(column, width): &(usize, usize)| {
            let padding = " ".repeat(width - line[column].width());
            if column == 0 || is_text {
                format!("{}{padding}", line[column])
            } else {
                format!("{padding}{}", line[column])
            }
        };
        format!("{}\n", columns.iter().map(cell).collect::<Vec<_>>().join("   ").trim_end())
    };
    if rows.is_empty() { String::new() } else { format!("\n{}", lines.iter().map(line).collect::<String>()) }
}
