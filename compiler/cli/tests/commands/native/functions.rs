//! `extern` functions, and the values that cross.

use crate::sandbox::Sandbox;

#[cfg(target_os = "linux")]
#[test]
fn a_function_of_the_system_needs_no_header() {
    let sandbox = Sandbox::with_model(
        r#"extern "libm.so.6" fn hypot(x: float, y: float) -> float;
        extern "libm.so.6" fn cbrt(x: float) -> float;
        component A { out x: float; model { start { emit x(2 * hypot(3, 4) - 2); } } }
        component B { in x: float; model { on x(it) { log(it); } } }
        component Top { part a: A; part b: B; connect a.x -> b.x via cbrt; }"#,
    );
    let (_, log) = sandbox.on_each_engine("run m.comp", 0);
    assert!(log.ends_with(" 2\n"), "{log}");
    sandbox.json("build m.comp -o sim");
    sandbox.shell("./sim").says(0, &log);
}

#[test]
fn values_cross_in_both_directions() {
    let model = r#"
        enum Light { red, green }
        type Shape { name: string, `double`: bool }
        type Path extends Shape { points: list<list<float>>, light: Light }
        type Dot extends Shape { }
        type `*/ Größe` { `#if`: int }
        extern "own" fn mixed(a: int, b: float, c: bool, d: time, e: float, f: int, g: Light, h: string) -> float;
        extern "own" fn odd(n: int) -> bool;
        extern "own" fn same(shapes: list<Shape>) -> list<Shape>;
        extern "own" fn last(shape: Shape) -> float;
        extern "own" fn made() -> Shape;
        extern "own" fn tail(text: string, size: `*/ Größe`) -> string;
        extern "own" fn nothing();
        component Top { model { start {
          assert mixed(1, 2, true, 4ns, 5, 6, Light.green, "größe") == 71654121;
          assert odd(-3) && !odd(256);
          let path = Path(name = "p", `double` = true, points = [[1.5], [], [2.5, 3.5]], light = Light.green);
          let shapes: list<Shape> = [Shape(name = "s"), path, Dot()];
          assert same(shapes) == shapes && last(path) == 3.5;
          assert made() == (Path(`double` = true, light = Light.green) as Shape);
          assert tail("abcd", `*/ Größe`(`#if` = 2)) == "cd";
          nothing();
          log("checked");
        } } }"#;
    let code = r#"
        double mixed(int64_t a, double b, bool c, compsim_time d, double e, int64_t f, Light g, const char *h) {
            return a + 10 * b + 100 * c + 1000 * d + 1e4 * e + 1e5 * f + 1e6 * (g == Light_green) + 1e7 * strlen(h);
        }
        bool odd(int64_t n) { return n % 2 != 0; }
        const list_Shape *same(const list_Shape *shapes) { return shapes; }
        double last(const Shape *it) { return it->subtype == Shape_is_Path ? it->as.Path.points.items[2].items[1] : 0; }
        const Shape *made(void) {
            static const Shape path = {.subtype = Shape_is_Path, .double_ = 256, .as.Path.light = Light_green};
            return &path;
        }
        const char *tail(const char *text, const ___Gru00f6u00dfe *size) { return text + size->_if; }
        void nothing(void) {}"#;
    assert!(Sandbox::with_native(model, code).on_each_engine("run m.comp", 0).1.contains("checked"));
}

#[test]
fn what_comes_back_is_checked() {
    let model = r#"
        enum Light { red, green }
        abstract type Base { }
        type Job extends Base { share: float(0..1), light: Light, name: string, ids: list<int(1..*)> }
        extern "own" fn spoilt(how: int, text: string) -> Base;
        component Top { param how: int; model { start { spoilt(how, how == 9 ? "a\u{0}" : ""); } } }"#;
    let code = r#"
        const Base *spoilt(int64_t how, const char *text) {
            static Base it = {.subtype = Base_is_Job};
            static const int64_t ids[] = {4, 0};
            switch (how) {
            case 1: return NULL;
            case 2: it.subtype = 0; break;
            case 3: it.as.Job.share = 1.5; break;
            case 4: it.as.Job.light = -1; break;
            case 5: it.as.Job.name = "\xff"; break;
            case 6: it.as.Job.ids.count = -1; break;
            case 7: it.as.Job.ids.count = 1; break;
            case 8: it.as.Job.ids = (list_int){ids, 2}; break;
            }
            return &it;
        }"#;
    let sandbox = Sandbox::with_native(model, code);
    sandbox.on_each_engine("run m.comp --set how=0", 0);
    let faults = [
        "`spoilt` gives a null pointer",
        "a `Base` with the `subtype` 0",
        "`share` is 1.5, which lies outside 0..1",
        "-1, which is no label of `Light`",
        "`name` is a string that is not UTF-8",
        "`count` of -1",
        "`ids` is a null pointer",
        "`ids` is 0, which lies outside 1..*",
        "a string with a NUL character",
    ];
    for (how, words) in (1..).zip(faults) {
        sandbox.faults(&format!("run m.comp --set how={how}"), "out-of-range", words);
    }
}

#[test]
fn a_subtype_from_elsewhere_leaves_the_library_good_but_cannot_cross() {
    let package = "package own;\ntype Job { id: int }\nextern \"own\" fn id_of(job: Job) -> int;";
    let sandbox = Sandbox::with_native(package, "int64_t id_of(const Job *job) { return job->id; }");
    sandbox.write(
        "user.comp",
        "use own.*;\ntype Rush extends Job { }
        component Top { model { start { assert id_of(Job(id = 3)) == 3; id_of(Rush()); } } }",
    );
    sandbox.faults("run user.comp", "out-of-range", "does not know `Rush` as a subtype of `Job`");
}

#[test]
fn a_function_survives_the_formatter_and_xml() {
    let tidy = "/// Drag.\nextern \"a \\\"b\\\" <c>\" fn drag(speed: float(0..*), wet: bool) -> float;\n";
    let sandbox = Sandbox::with_model(&tidy.replace(" fn ", "   fn  ").replace(" -> ", "->"));
    sandbox.json("fmt m.comp");
    assert_eq!(sandbox.read("m.comp"), tidy);
    sandbox.json("export m.comp -o xml");
    sandbox.json("import xml/m.xml -o back");
    assert_eq!(sandbox.read("back/m.comp"), tidy);
    sandbox.write("xml/m.xml", sandbox.read("xml/m.xml").replace("</function>", "<code>return 1;</code></function>"));
    sandbox.run("import xml/m.xml -o both").says(1, "either a `<code>` or a `library`");
}
