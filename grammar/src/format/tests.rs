//! The layout that the formatter gives.

use super::format;
use compsim_limits::Limits;

#[track_caller]
fn formats(written: &str, expected: &str) {
    assert_eq!(format(written, Limits::default()).unwrap(), expected);
    assert_eq!(format(expected, Limits::default()).unwrap(), expected);
}

#[test]
fn signs_are_spaced_by_what_they_mean() {
    formats(
        "use a.b.{ X,Y };fn f<T:A>(x:list<list<T>>,y:int(1 .. *))->bool{var m:map<int,T>=g( -1,! y,[1 ,2]);\n\
         return x [1]<y-1?a>=-b:(x as(list<int>)).len()>2*3;}",
        "use a.b.{X, Y};\nfn f<T: A>(x: list<list<T>>, y: int(1..*)) -> bool {\n  \
         var m: map<int, T> = g(-1, !y, [1, 2]);\n  \
         return x[1] < y - 1 ? a >= -b : (x as (list<int>)).len() > 2 * 3;\n}\n",
    );
}

#[test]
fn a_keyword_that_is_a_name_is_spaced_as_one() {
    formats(
        "component C{port p:~R[0..*];model{on done (x)=>A;after(1)=>B{for in in[1]{state [1]=after-1;}}after-1{}}}",
        "component C {\n  port p: ~R[0..*];\n  \
         model { on done(x) => A; after (1) => B { for in in [1] { state[1] = after - 1; } } after -1 { } }\n}\n",
    );
}

#[test]
fn the_signs_of_a_grammar_follow_their_phrases() {
    formats(
        "grammar G{S=A + B ?(( C|this ) * \"(\"a . D)+|E;}const N=a*(b)+c?d:e;",
        "grammar G { S = A+ B? ((C | this)* \"(\" a.D)+ | E; }\nconst N = a * (b) + c ? d : e;\n",
    );
}

#[test]
fn the_paths_of_an_experiment_are_tight() {
    formats(
        "experiment A for a . B{\nprobe node [ * ] . queue=histogram (0,30,15),series;probe * . * . wait=tally;\
         use cell[ - 1,2 ] . state=Fast;sweep n=-1,2*3;generate in[1]=-1 after(2);until=10;}",
        "experiment A for a.B {\n  probe node[*].queue = histogram(0, 30, 15), series;\n  probe *.*.wait = tally;\n  \
         use cell[-1, 2].state = Fast;\n  sweep n = -1, 2 * 3;\n  generate in[1] = -1 after (2);\n  until = 10;\n}\n",
    );
}

#[test]
fn concepts_domains_and_validity_points_are_laid_out() {
    formats(
        "concept A extends b . B,C related D;domain Q{\nperfect I=a . P;perfect J=K;}\n\
         component C{\n@passes (float(1 .. *))\nconnect a.x->b.y;@passes( list<int> )connect a.x->b.y;}",
        "concept A extends b.B, C related D;\ndomain Q {\n  perfect I = a.P;\n  perfect J = K;\n}\n\
         component C {\n  @passes(float(1..*))\n  connect a.x -> b.y;\n  @passes(list<int>) connect a.x -> b.y;\n}\n",
    );
}

#[test]
fn a_block_is_on_one_line_or_has_a_line_for_each_member() {
    formats(
        "\n\ncomponent C\n{\n\n\n in a; out b;\n\n\n\nmodel { on a { if x { y(); }\nelse {\nz(); } } state S {\n} }\n\n}",
        "component C {\n  in a;\n  out b;\n\n  model {\n    on a {\n      if x { y(); }\n      else {\n        z();\n      }\n    }\n    \
         state S { }\n  }\n}\n",
    );
}

#[test]
fn comments_stay_with_their_code() {
    formats(
        "// head  \n\n/// doc\n@version(\"1\")\ntype T { // why\n a: int, /* b */ b: int // last\n\n// end\n}",
        "// head\n\n/// doc\n@version(\"1\")\ntype T { // why\n  a: int, /* b */ b: int // last\n\n  // end\n}\n",
    );
}

#[test]
fn a_continued_statement_is_indented_further_than_a_block() {
    formats("fn f() {\nif a &&\nb {\ng(1,\n2);\n}\n}", "fn f() {\n  if a &&\n      b {\n    g(1,\n      2);\n  }\n}\n");
}

#[test]
fn long_lines_are_broken_from_the_outside_in() {
    let numbers: Vec<String> = (1000..1060).map(|number| number.to_string()).collect();
    let formatted = format(&format!("fn f() {{ g([{}]); }}", numbers.join(", ")), Limits::default()).unwrap();
    assert!(formatted.starts_with("fn f() {\n  g(\n    [\n      1000, 1001,"), "{formatted}");
    assert!(formatted.lines().all(|line| line.len() <= 120) && formatted.lines().count() == 10, "{formatted}");
    formats(&formatted, &formatted);
}

#[test]
fn line_ends_and_the_byte_order_mark_are_kept() {
    formats("\u{feff}enum E {\r\na,b }\r\n", "\u{feff}enum E {\r\n  a, b\r\n}\r\n");
    formats(" \n", "");
}

#[test]
fn a_file_that_does_not_parse_is_refused() {
    assert_eq!(format("const N: int = 4", Limits::default()).unwrap_err().len(), 1);
}

/// The sample with random white space and comments between its lexemes.
fn scrambled(seed: u64) -> String {
    use rand::{RngExt, SeedableRng};
    const FILLERS: [&str; 8] = [" ", "   ", "\n", "\n\n\n\t", " /* a */ ", " // b\n", "\n/* c\n d */\n", "\n/// e\n"];
    let sample = include_str!("../../tests/parser/sample.comp");
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let rarity = 1 << (seed % 8);
    let filled = |lexeme: &crate::Lexeme| match lexeme.text.starts_with("//") {
        true => format!("{}\n", lexeme.text),
        false => {
            format!("{}{}", lexeme.text, FILLERS.get(random.random_range(0..FILLERS.len() * rarity)).unwrap_or(&" "))
        }
    };
    crate::lexemes(sample, &crate::parse(sample, Limits::default())).iter().map(filled).collect()
}

#[test]
fn any_layout_keeps_its_lexemes_and_is_formatted_once_and_for_all() {
    let words = |text: &str| -> Vec<_> {
        crate::lexemes(text, &crate::parse(text, Limits::default()))
            .iter()
            .map(|lexeme| (lexeme.class, lexeme.text.to_owned()))
            .collect()
    };
    for seed in 0..200 {
        let written = scrambled(seed);
        let formatted = format(&written, Limits::default()).unwrap();
        assert!(words(&formatted) == words(&written), "seed {seed}:\n{formatted}");
        let again = format(&formatted, Limits::default()).unwrap();
        let difference = formatted.lines().zip(again.lines()).find(|(first, second)| first != second);
        assert!(again == formatted, "seed {seed}: {difference:?}");
    }
}
