//! `compsim explain`, which prints a section of the manual's page on diagnostics.

use crate::arguments::Explain;
use crate::output::Output;
use compsim_driver::{Code, Refusal, Result};
use serde_json::Value as Json;

const PAGE: &str = include_str!("../../../../docs/diagnostics.md");

fn section(code: &str) -> Option<&'static str> {
    PAGE.split("\n## ").find_map(|section| section.strip_prefix(code)?.strip_prefix('\n')).map(str::trim)
}

/// Markdown for a terminal: fenced blocks become indented ones.
fn plain(markdown: &str) -> String {
    let mut is_code = false;
    let line = |line: &str| {
        is_code ^= line.starts_with("```");
        let indent = if is_code && !line.is_empty() { "    " } else { "" };
        (!line.starts_with("```")).then(|| format!("{indent}{line}\n"))
    };
    markdown.lines().filter_map(line).collect()
}

pub fn explain(arguments: &Explain, output: &mut Output) -> Result<()> {
    let names = || Code::ALL.iter().map(|code| code.name());
    let Some(code) = &arguments.code else {
        output.set("codes", names().collect::<Json>());
        output.print(&names().map(|name| format!("{name}\n")).collect::<String>());
        return Ok(());
    };
    let explanation = section(code).map(plain).ok_or_else(|| {
        let refusal = Refusal::new(format!("there is no code `{code}`")).help("`compsim explain` lists them all");
        Refusal(Box::new(refusal.0.suggest(code, names())))
    })?;
    output.print(&format!("{code}\n\n{explanation}"));
    output.set("code", code.as_str());
    output.set("explanation", explanation);
    Ok(())
}
