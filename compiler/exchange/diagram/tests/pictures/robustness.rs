//! Texts that are hostile, half typed or without end.

use crate::picture::Picture;
use std::path::Path;

fn texts_in(folder: &Path) -> Vec<String> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "comp"));
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// Prefixes that differ only within a comment or in trailing space count as one.
#[test]
fn every_prefix_of_an_example_gives_a_picture() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../examples");
    let read = |name| std::fs::read_to_string(examples.join(name)).unwrap();
    let mut packages = texts_in(&examples.join("cell"));
    packages.retain(|text| *text != read("cell/main.comp"));
    for (name, others) in [("shop.comp", &[][..]), ("devstone.comp", &[]), ("cell/main.comp", &packages)] {
        let text = read(name);
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        let ends = code.char_indices().filter(|(_, last)| !last.is_whitespace()).map(|(at, last)| at + last.len_utf8());
        let pictures = ends.filter_map(|end| Picture::among(&code[..end], others, &[], &[]));
        assert!(pictures.filter(|picture| !picture.all("port").is_empty()).count() > 100, "{name}");
    }
}

#[test]
fn names_stay_text() {
    let name = "</text><script>&\"]]>名";
    let picture = Picture::of(&format!(
        "component `{name}` {{ param p: string = \"\u{1}\u{ffff}<\"; optional in `{name}`; model {{ }} }}
         component Top {{ part `{name}`: `{name}`; }}"
    ));
    assert_eq!(picture.labels("part"), [format!("{name}: {name}")]);
    assert_eq!(picture.labels("port"), [name]);
}

#[test]
fn wide_characters_get_twice_the_room() {
    let size = |name: &str| Picture::of(&format!("component {name} {{ }}")).svg.lines().next().unwrap().to_owned();
    assert_eq!(size("細胞細胞細胞細胞"), size(&"x".repeat(16)));
}

#[test]
fn a_component_that_contains_itself_ends() {
    let picture = Picture::of("component Loop<T> { part a: Loop<list<T>>; part b: Loop<T>; }");
    assert_eq!(picture.all("part").len(), 2 + 4 + 8);
}

#[test]
fn an_endless_function_leaves_its_value_unknown() {
    let text = "fn forever(n: int) -> int { while n > 0 { } return 1; }
        component A { param k: int; param m: int = forever(k); optional in x[m]; model { } }
        component Top { param n: int = 0; part a: A(k = n); part b: A(k = n);
          configurator { for i in 1..forever(n) { part c[i]: A(k = 0); } } }";
    assert_eq!(Picture::with(text, &[("n", "1")], &[]).labels("part"), ["a: A", "b: A", "c[1..forever(n)]: A"]);
}

#[test]
fn a_top_that_breaks_its_requirement_is_still_drawn() {
    let picture = Picture::of("component A { } component Top { param n: int = 1; require n > 1; part a: A; }");
    assert_eq!(picture.labels("part"), ["a: A"]);
    assert!(picture.svg.contains("class=\"component error\""));
}

#[test]
fn a_crowd_of_parts_says_what_it_leaves_out() {
    let parts: String =
        (0..300).map(|n| format!("part p{n}: A; connect p{n}.y -> p{}.x; ", (n * 7 + 1) % 300)).collect();
    let text = format!("component A {{ in x; out y; model {{ }} }} component Top {{ {parts} }}");
    let picture = Picture::of(&text);
    assert!(picture.svg.contains(&format!("… and {} more parts", 300 - picture.all("part").len())));
    assert_eq!(picture.svg, Picture::of(&text).svg);
}

#[test]
fn the_style_touches_nothing_outside_the_picture() {
    let svg = Picture::of("component Top { }").svg;
    let style = svg.split_once("<style>").unwrap().1.split_once("</style>").unwrap().0;
    let rules = style.split('}');
    for selector in rules.filter_map(|rule| rule.split_once('{')).flat_map(|(selectors, _)| selectors.split(',')) {
        assert!(selector.trim().starts_with(".compsim-diagram"), "{selector}");
    }
    assert!(style.contains("var(--vscode-editor-foreground, #222)"));
}
