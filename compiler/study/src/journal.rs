//! The journal: a line for the plan, and one for each replication as it ends. A line that is cut off costs only itself.

use crate::plan::Plan;
use crate::replication::Replication;
use serde::{Deserialize, Serialize};
use std::io::{self, Write};

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Heading<P> {
    format: u64,
    plan: P,
}

pub struct Journal {
    pub plan: Plan,
    pub replications: Vec<Replication>,
    /// The lines that could not be read, by number, apart from a last one that was cut off.
    pub damaged: Vec<usize>,
}

fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    out.write_all(&line)
}

pub fn write_plan(out: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    write_line(out, &Heading { format: FORMAT, plan })
}

pub fn write_replication(out: &mut dyn Write, replication: &Replication) -> io::Result<()> {
    write_line(out, replication)
}

/// The error says why the first line is no plan.
pub fn read(bytes: &[u8]) -> Result<Journal, String> {
    const NO_JOURNAL: &str = "its first line is not the plan of a study";
    let mut lines = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).split_inclusive(|&byte| byte == b'\n');
    let heading: Heading<serde_json::Value> =
        serde_json::from_slice(lines.next().unwrap_or_default()).map_err(|_| NO_JOURNAL)?;
    if heading.format != FORMAT {
        return Err(format!("it has format {}, and this compsim knows only format {FORMAT}", heading.format));
    }
    let is_sound = |plan: &Plan| plan.setup.is_consistent() && plan.effort.replications > 0;
    let plan = serde_json::from_value(heading.plan).ok().filter(is_sound).ok_or(NO_JOURNAL)?;
    let mut journal = Journal { plan, replications: Vec::new(), damaged: Vec::new() };
    for (line, number) in lines.zip(2..).filter(|(line, _)| !line.trim_ascii().is_empty()) {
        match serde_json::from_slice::<Replication>(line) {
            Ok(replication) if replication.fits(&journal.plan.setup) => journal.replications.push(replication),
            _ if line.ends_with(b"\n") => journal.damaged.push(number),
            _ => {}
        }
    }
    Ok(journal)
}
