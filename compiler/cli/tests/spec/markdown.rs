//! The fenced blocks of a Markdown page.

use std::path::Path;

pub struct Block {
    /// The latest `##` heading, or nothing above the first.
    pub section: String,
    /// The page, line and heading, for reports.
    pub title: String,
    /// The words after the opening fence.
    pub tags: Vec<String>,
    pub text: String,
}

impl Block {
    pub fn tags(&self) -> Vec<&str> {
        self.tags.iter().map(String::as_str).collect()
    }

    /// Of a tag `KEY=VALUE`.
    pub fn value_of(&self, key: &str) -> Option<&str> {
        self.tags.iter().find_map(|tag| tag.strip_prefix(key)?.strip_prefix('='))
    }
}

pub fn blocks(page: &Path) -> Vec<Block> {
    let text = std::fs::read_to_string(page).unwrap();
    let name = page.file_name().unwrap().display();
    let mut lines = text.lines().zip(1..);
    let mut section = "";
    let mut blocks = Vec::new();
    while let Some((line, number)) = lines.next() {
        if let Some(heading) = line.strip_prefix("## ") {
            section = heading;
        } else if let Some(tags) = line.strip_prefix("```") {
            let body = lines.by_ref().take_while(|(line, _)| *line != "```");
            blocks.push(Block {
                section: section.to_owned(),
                title: format!("{name}:{number} {section}"),
                tags: tags.split_whitespace().map(str::to_owned).collect(),
                text: body.flat_map(|(line, _)| [line, "\n"]).collect(),
            });
        }
    }
    blocks
}
