//! Files as people's editors and spreadsheets save them, in the places where people keep them.

use crate::sandbox::{Sandbox, finish};

const MODEL: &str = "package shop;\n/// Crème brûlée – 5 €\ncomponent Café {\n  in naïve: string;\n  model {\n    \
                     stat größe: counter;\n    on naïve(text) { log(text + \"€\"); größe.add(1); }\n  }\n}\n";
const MANIFEST: &str = "# Zoë’s\nformat = 1\n\n[project]\nname = \"café\"\n";
const CSV: &str = "time,port,value\n1,naïve,Zoë\n";
const JSON_LINES: &str = "{\"time\": 1, \"port\": \"naïve\", \"value\": \"Zoë\"}\n";

fn windows_1252(text: &str) -> Vec<u8> {
    let special = [('€', 0x80), ('’', 0x92), ('–', 0x96)];
    text.chars().map(|c| special.iter().find(|known| known.0 == c).map_or(c as u8, |known| known.1)).collect()
}

fn indented_with(text: &str, space: &str) -> Vec<u8> {
    let line = |line: &str| space.repeat(line.len() - line.trim_start().len()) + line.trim_start() + "\n";
    text.lines().map(line).collect::<String>().into()
}

fn forms(text: &str) -> [(&'static str, Vec<u8>); 9] {
    let wide = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    [
        ("plain", text.into()),
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("UTF-16LE", wide(u16::to_le_bytes)),
        ("UTF-16BE", wide(u16::to_be_bytes)),
        ("Windows-1252", windows_1252(text)),
        ("tabs", indented_with(text, "\t")),
        ("non-breaking spaces", indented_with(text, "\u{a0}")),
        ("no final newline", text.trim_end().into()),
    ]
}

#[track_caller]
fn runs(sandbox: &Sandbox, model: &str, input: &str, form: &str) {
    let mut command = sandbox.command("run");
    command.args([model, "--input", input]);
    let run = finish(command);
    assert!(run.err == "[1] Zoë€\n" && run.out.contains("größe"), "{form} of {input}: {run:?}");
}

#[test]
fn every_form_of_a_project_gives_the_same_result_and_is_kept_by_fmt() {
    let spaced =
        |text: &str| text.replace(" = ", "\u{a0}= ").replace(": ", ":\u{a0}").replace("1,n", "1\u{a0},n").into();
    let files = [("m.comp", MODEL), ("comp.toml", MANIFEST), ("in.csv", CSV), ("in.jsonl", JSON_LINES)];
    for index in 0..=forms("").len() {
        let sandbox = Sandbox::new();
        let mut title = "";
        for (name, text) in files {
            let bytes;
            (title, bytes) = forms(text).into_iter().nth(index).unwrap_or(("non-breaking gaps", spaced(text)));
            sandbox.write(&format!("мои 模型/{name}"), bytes);
        }
        runs(&sandbox, "мои 模型/m.comp", "мои 模型/in.csv", title);
        runs(&sandbox, "мои 模型/m.comp", "мои 模型/in.jsonl", title);
    }
    for ((title, untidy), (_, tidy)) in forms(&MODEL.replace("in ", "in   ")).into_iter().zip(forms(MODEL)).take(6) {
        let sandbox = Sandbox::new();
        sandbox.write("m.comp", untidy);
        sandbox.json("fmt m.comp");
        assert_eq!(std::fs::read(sandbox.path("m.comp")).unwrap(), tidy, "{title}");
    }
}

#[test]
fn every_form_of_a_document_gives_the_same_model() {
    let original = Sandbox::with_model(MODEL);
    let written = original.json("export m.comp -o xml")["written"].take();
    for index in 0..forms("").len() {
        let sandbox = Sandbox::new();
        let mut title = "";
        for name in written.as_array().unwrap().iter().filter_map(|name| name.as_str()) {
            let bytes;
            (title, bytes) = forms(&original.read(name)).into_iter().nth(index).unwrap();
            sandbox.write(name, bytes);
        }
        sandbox.write("in.csv", CSV);
        sandbox.run("import xml -o back").says(0, "");
        runs(&sandbox, "back/m.comp", "in.csv", title);
    }
}

#[test]
fn a_mixture_of_encodings_is_refused_at_its_place() {
    let sandbox = Sandbox::new();
    sandbox.write("m.comp", ["// é\n// Zo".as_bytes(), b"\xeb"].concat());
    sandbox.run("check m.comp").says(1, "m.comp:2:6");
}

#[test]
fn signs_from_a_word_processor_and_decimal_commas_are_named() {
    let comma = "a decimal number has a point, as in `1.5`";
    for (member, words) in [
        ("model { start { log(“a”); } }", "curly quotes"),
        ("connect a.x → b.y;", "write the arrow as `->`"),
        ("param x: float = 1,5;", comma),
        ("param x: float(1,5..2) = 2;", comma),
        ("part leaf: Leaf(x = 1,5);", comma),
        ("out x: float; model { start { emit x(1,5); } }", comma),
        ("model { state S { after exponential(1,5) => S; } }", comma),
        ("model { var r = R(a = 1,5); }", comma),
    ] {
        let model = format!("type R {{ a: float }} component Leaf {{ param x: float; }} component Top {{ {member} }}");
        Sandbox::with_model(&model).run("check m.comp").says(1, words);
    }
    let sandbox = Sandbox::with_model("component Top { param x: float = 1; model { var y: string = [1,5]; } }");
    assert!(!sandbox.run("check m.comp").err.contains("decimal"));
    sandbox.write("m.comp", "component Top { param x: float = 1; }");
    sandbox.run("run m.comp --set x=1,5").says(2, comma);
    sandbox.run("run m.comp --until 1,5").says(2, comma);
}

#[test]
fn a_huge_folder_is_searched_only_nearby_and_its_other_files_do_no_harm() {
    let sandbox = Sandbox::with_model("use parts.Leaf; component Top { part leaf: Leaf; }");
    sandbox.write("broken.comp", "package other; component {{{");
    sandbox.write("shader.comp", "#version 450\nlayout(local_size_x = 1) in;\nvoid main() { }");
    sandbox.write("noise.comp", [0, 159, 146, 150, 0, 255]);
    sandbox.write("a/parts.comp", "package parts; component Leaf { model { } }");
    assert_eq!(sandbox.run("run m.comp").err, "");
    (0..=20_000).for_each(|index| drop(std::fs::File::create(sandbox.path(&format!("a/{index}"))).unwrap()));
    let run = sandbox.run("run m.comp");
    run.says(1, "cannot find the package `parts`");
    run.says(1, "add a `comp.toml`");
    std::fs::rename(sandbox.path("a/parts.comp"), sandbox.path("parts.comp")).unwrap();
    sandbox.run("run m.comp").says(0, "check-cut-short");
    sandbox.write("comp.toml", "");
    assert_eq!(sandbox.run("run m.comp").err, "");
}
