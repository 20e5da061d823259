//! Other people's XSD.

mod complex_types;
mod documents;
mod mistakes;
mod names;
mod public;
mod simple_types;
mod size;

use crate::sandbox::Sandbox;

/// A document in which `x:` is the prefix of XSD.
fn schema(attributes: &str, content: &str) -> String {
    format!("<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema' {attributes}>\n{content}\n</x:schema>")
}

fn sandbox_with(files: &[(&str, String)]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

/// An import that has succeeded, and whose files pass `check` and `fmt --check`.
struct Import {
    sandbox: Sandbox,
    warnings: Vec<String>,
}

impl Import {
    /// Of `s.xsd`, which becomes the package `s`.
    #[track_caller]
    fn of(content: &str) -> Import {
        Import::of_files("s.xsd", &[("s.xsd", schema("", content))])
    }

    #[track_caller]
    fn of_files(inputs: &str, files: &[(&str, String)]) -> Import {
        let sandbox = sandbox_with(files);
        let report = sandbox.json(&format!("import {inputs} -o out"));
        let warnings = report["diagnostics"].as_array().unwrap().iter().map(|warning| {
            assert_eq!(warning["code"], "approximated", "{warning}");
            let notes = warning["notes"].as_array().into_iter().flatten();
            let lines: Vec<_> =
                [&warning["message"]].into_iter().chain(notes).map(|line| line.as_str().unwrap()).collect();
            lines.join("\n  note: ")
        });
        assert_eq!(sandbox.json("check out")["diagnostics"], serde_json::json!([]));
        sandbox.run("fmt --check out").says(0, "");
        Import { warnings: warnings.collect(), sandbox }
    }

    /// The file without its empty lines.
    fn file(&self, stem: &str) -> String {
        let text = self.sandbox.read(&format!("out/{stem}.comp"));
        text.lines().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
    }

    /// The declarations of `s.comp`, and the warnings.
    fn outcome(&self) -> String {
        let warnings: String = self.warnings.iter().map(|warning| format!("\nwarning: {warning}")).collect();
        self.file("s").replacen("package s;\n", "", 1) + &warnings
    }

    /// Runs statements that can use the imported types.
    #[track_caller]
    fn runs(&self, package: &str, statements: &str) {
        let model = format!("use {package}.*;\ncomponent Trial {{ model {{ start {{ {statements} }} }} }}");
        self.sandbox.write("out/trial.comp", model);
        self.sandbox.run("run out/trial.comp").says(0, "");
    }
}
