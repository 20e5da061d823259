//! `compsim fmt`

use crate::arguments::Fmt;
use crate::output::{Output, Refusal, Status};
use compsim_check::syntax_diagnostics;
use compsim_project::StagedFile;
use compsim_project::{named_files, undecodable};
use std::io::Write;

pub fn fmt(arguments: &Fmt, output: &mut Output) -> Result<(), Refusal> {
    let files = arguments
        .paths
        .iter()
        .map(|path| named_files(path, &crate::sources::options(None)))
        .collect::<Result<Vec<_>, _>>()?;
    let mut changed = Vec::new();
    for path in files.concat() {
        let text = crate::sources::options(None).read_text(&path)?;
        let name = path.display().to_string();
        let Some(formatted) =
            compsim_grammar::format(&text.verbatim, crate::sources::limits()).ok().filter(|_| text.damage.is_none())
        else {
            let mut db = crate::sources::options(None).database();
            let file = db.add_files([(name, text.content)])[0];
            output.diagnose(
                &db,
                &text.damage.map_or_else(|| syntax_diagnostics(&db, file), |offset| vec![undecodable(file, offset)]),
            );
            continue;
        };
        if formatted == text.verbatim {
            continue;
        } else if arguments.check {
            output.status = output.status.max(Status::WrongModel);
        } else {
            let mut file = StagedFile::create(&path)?;
            let written = file.write_all(&text.encode_alike(&formatted));
            file.commit(written)?;
        }
        output.print(&format!("{} {name}\n", if arguments.check { "would format" } else { "formatted" }));
        changed.push(name);
    }
    output.set("changed", changed);
    Ok(())
}
