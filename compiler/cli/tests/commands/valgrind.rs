//! Valgrind finds nothing wrong with the machine code, the kernel or the pool.

mod with_tools {
    use crate::sandbox::{Sandbox, finish};
    use std::path::Path;
    use std::process::Command;
    use std::sync::Mutex;

    const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");

    /// A short run of each example. A network of more than 64 models has another event queue.
    const RUNS: [&str; 15] = [
        "cell --set glucose=50",
        "cell/tissue.comp --set glucose=50",
        "cellular.comp --until 30",
        "devstone.comp --set kind=HOmod --set width=3 --set depth=3",
        "grid.comp --set rate=0.8 --set policy=shortest_queue --until 100 --warmup 10 --replications 2 --jobs 1",
        "jobshop.comp --set source.orders=50",
        "luna.comp",
        "mm1-library.comp --until 200",
        "mm1.comp --until 200",
        "network.comp --set nodes=40 --set node.user.letters=3",
        "philosophers.comp --until 200",
        "phold.comp --set n=200 --until 5",
        "shop.comp --set source.customers=100",
        "single-server.comp --until 200",
        "torus.comp",
    ];

    /// These run a second time, fused. Starting valgrind takes seconds, so not all do.
    const FUSED: [&str; 4] = ["cell ", "devstone.comp", "jobshop.comp", "mm1-library.comp"];

    fn small_examples() -> Sandbox {
        let sandbox = Sandbox::new();
        let paths = walkdir::WalkDir::new(EXAMPLES).into_iter().map(|entry| entry.unwrap().into_path());
        for path in paths.filter(|path| path.is_file()) {
            sandbox.write(path.strip_prefix(EXAMPLES).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
        }
        // Whatever `--set` says, a model is also checked with its defaults, and this grid would take a minute.
        let cellular = sandbox.read("cellular.comp");
        assert!(cellular.contains("side: int(2..*) = 300;"));
        sandbox.write("cellular.comp", cellular.replace("side: int(2..*) = 300;", "side: int(2..*) = 9;"));
        sandbox
    }

    /// Gives the number of models, if it is a single run.
    fn run_silently(folder: &Path, line: &str) -> Option<u64> {
        let mut valgrind = Command::new("valgrind");
        // Reading which functions were inlined takes longer than most of the runs.
        valgrind.args(["--quiet", "--error-exitcode=99", "--read-inline-info=no", env!("CARGO_BIN_EXE_compsim")]);
        valgrind.current_dir(folder).arg("run").args(line.split_whitespace()).args(["--format", "json"]);
        let finished = finish(valgrind);
        assert!(finished.status == 0 && !finished.err.contains("=="), "{line}:\n{}{}", finished.err, finished.out);
        finished.document(0)["models"].as_u64()
    }

    #[test]
    #[ignore = "needs valgrind"]
    fn valgrind_is_silent_on_the_examples() {
        let sandbox = small_examples();
        let examples = &sandbox.path("");
        for name in sandbox.files() {
            assert!(!name.ends_with(".comp") || RUNS.iter().any(|line| line.starts_with(&name)), "{name} has no run");
        }
        let remaining = Mutex::new(RUNS.iter());
        let sizes = Mutex::new(Vec::new());
        let next = || remaining.lock().unwrap().next();
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(|| {
                    while let Some(line) = next() {
                        let models = run_silently(examples, line);
                        if FUSED.iter().any(|name| line.starts_with(name)) {
                            assert!(models.is_some_and(|models| models <= 64), "{line} is too large to be fused");
                            run_silently(examples, &format!("{line} --fuse-after=0"));
                        }
                        sizes.lock().unwrap().extend(models);
                    }
                });
            }
        });
        assert!(sizes.into_inner().unwrap().iter().any(|&models| models > 64));
    }

    #[test]
    #[ignore = "needs valgrind"]
    fn valgrind_is_silent_on_empty_heaps() {
        let sandbox = Sandbox::with_model(
            "component A { out o: int; model { event e; start { schedule e after 1; } on e { emit o(1) after 1; } } }",
        );
        for flags in ["", "--fuse-after=0"] {
            assert_eq!(run_silently(&sandbox.path(""), &format!("m.comp {flags}")), Some(1));
        }
    }
}
