//! `compsim check`

use crate::arguments::Check;
use crate::output::{Output, Refusal, Status, counted};
use crate::sources::{Sources, options};
use compsim_project::by_root;

pub fn check(arguments: &Check, output: &mut Output) -> Result<(), Refusal> {
    let mut count = 0;
    for (root, paths) in by_root(&arguments.paths, &options(None))? {
        let sources = Sources::open(root, &paths, &options(arguments.clock.resolution))?;
        output.diagnose(&sources.db, &sources.check(None));
        count += sources.files.len();
    }
    output.set("files", count);
    if output.status == Status::Success {
        output.print(&format!("no errors in {}\n", counted(count, "file")));
    }
    Ok(())
}
