//! Native models and functions. The C is built with `cc`, which Rust needs for linking anyway.

mod functions;
mod libraries;
mod models;
mod network;

use crate::sandbox::Sandbox;
use serde_json::Value as Json;

impl Sandbox {
    /// Builds `NAME.c` as `libNAME.so` in its folder. Warnings are errors, so the header must cause none.
    #[track_caller]
    fn compile(&self, name: &str) {
        let library = &compsim_platform::libraries::file_names(name)[0];
        let flags = "-std=c11 -Wall -Wextra -Wno-unused-parameter -pedantic -Werror -shared -fPIC -fvisibility=hidden";
        self.shell(&format!("cc {flags} {name}.c -o {}", library.display())).says(0, "");
    }

    /// The model is `m.comp`, and its library `own`.
    #[track_caller]
    fn with_native(model: &str, code: &str) -> Sandbox {
        let sandbox = Sandbox::with_model(model);
        sandbox.write("own.c", format!("#include \"own.h\"\n#include <stdlib.h>\n#include <string.h>\n{code}\n"));
        sandbox.json("header m.comp --extern own -o own.h");
        sandbox.compile("own");
        sandbox
    }

    /// The results and the standard error, which are the same on both engines and in a fused network.
    #[track_caller]
    fn on_each_engine(&self, line: &str, status: i32) -> (Json, String) {
        let [first, others @ ..] = ["--engine interpreter", "", "--fuse-after 0"].map(|engine| {
            let finished = self.run(&format!("{line} {engine} --format json"));
            (finished.document(status), finished.err)
        });
        others.iter().for_each(|other| assert_eq!(*other, first));
        first
    }

    #[track_caller]
    fn faults(&self, line: &str, code: &str, words: &str) {
        let fault = &self.on_each_engine(line, 1).0["diagnostics"][0];
        assert!(fault["code"] == code && fault["message"].as_str().unwrap().contains(words), "{fault}");
    }
}
