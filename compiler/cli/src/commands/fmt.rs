//! `compsim fmt`

use crate::arguments::Fmt;
use crate::output::{Output, Refusal, Status};
use crate::sources::{named_files, read_text, undecodable};
use crate::staged::StagedFile;
use compsim_check::{Database, syntax_diagnostics};
use std::io::Write;

pub fn fmt(arguments: &Fmt, output: &mut Output) -> Result<(), Refusal> {
    let files = arguments.paths.iter().map(|path| named_files(path)).collect::<Result<Vec<_>, _>>()?;
    let mut changed = Vec::new();
    for path in files.concat() {
        let text = read_text(&path)?;
        let name = path.display().to_string();
        let Some(formatted) = compsim_grammar::format(&text.verbatim).ok().filter(|_| text.damage.is_none()) else {
            let mut db = Database::new(Default::default());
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
