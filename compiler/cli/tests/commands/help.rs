//! Every command that the help lists: its examples work, and do so when nobody reads what they print.

use crate::sandbox::{Finished, Sandbox, finish};
use std::path::Path;
use std::process::Command;

fn section(command: &str, heading: &str) -> Vec<String> {
    let help = Sandbox::new().run(&format!("{command} --help")).out;
    let lines = help.lines().skip_while(|line| !line.starts_with(heading)).skip(1);
    lines.take_while(|line| !line.is_empty()).map(|line| line.trim().to_owned()).collect()
}

fn commands_below(parent: &str) -> Vec<String> {
    let lines = section(parent, "Commands:");
    let names = lines.iter().filter_map(|line| line.split(' ').next()).filter(|name| *name != "help");
    let commands = names.map(|name| format!("{parent} {name}").trim().to_owned());
    commands.flat_map(|command| [commands_below(&command), vec![command]].concat()).collect()
}

fn shell(sandbox: &Sandbox, script: &str) -> Command {
    let folder = Path::new(env!("CARGO_BIN_EXE_compsim")).parent().unwrap();
    let mut command = Command::new("sh");
    command.args(["-ec", script]).current_dir(sandbox.path("")).env_clear().env("HOME", sandbox.path(""));
    command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    command
}

/// A folder with what the command's examples take for granted.
fn scene(command: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let preparation = match command {
        "update" => {
            sandbox.write("comp.toml", "");
            sandbox.write("farm/comp.toml", "[dependencies]\npump = { path = \"../pump\" }");
            sandbox.write("pump/main.comp", "package pump;");
            ""
        }
        "library list" | "library search" | "library show" => "compsim library add examples/cell",
        _ => "",
    };
    let mut script = shell(&sandbox, &format!("cp -R \"$0\" examples; {preparation}"));
    script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples"));
    finish(script).says(0, "");
    sandbox
}

fn status_unread(mut command: Command) -> i32 {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Finished::from(command.stdout(writer.try_clone().unwrap()).stderr(writer).output().unwrap()).status
}

#[test]
fn every_command_has_examples_that_work_with_open_and_closed_pipes() {
    let commands = commands_below("");
    assert!(["run", "library", "library show"].iter().all(|known| commands.iter().any(|found| found == known)));
    for command in &commands {
        let script = section(command, "Example").join("\n");
        assert!(script.contains(&format!("compsim {command}")), "`{command}` has no example");
        let statuses: &[i32] = match command.as_str() {
            // The first shows a deadlock, and the second gets no `shutdown`.
            "validate" | "lsp" => &[1],
            // There is no proof without z3.
            "prove" => &[0, 3],
            _ => &[0],
        };
        let read = finish(shell(&scene(command), &script));
        assert!(statuses.contains(&read.status), "{script}\n{read:#?}");
        assert_eq!(status_unread(shell(&scene(command), &script)), read.status, "{script}");
    }
}

#[test]
fn help_and_complaints_may_go_unread() {
    let sandbox = Sandbox::with_model("component Top { model { start { log(1); assert false; } } }");
    for command in commands_below("") {
        for (flags, status) in [("--help", 0), ("--frobnicate", 2), ("--frobnicate --format json", 2)] {
            assert_eq!(status_unread(sandbox.command(&format!("{command} {flags}"))), status, "{command} {flags}");
        }
    }
    for (line, status) in [("run m.comp", 1), ("run m.comp --replications 3", 1), ("check lost.comp", 2)] {
        assert_eq!(status_unread(sandbox.command(line)), status, "{line}");
    }
}

#[test]
fn the_manual_lists_every_command() {
    let page = include_str!("../../../../docs/commands.md");
    for command in commands_below("").iter().filter(|command| !command.contains(' ')) {
        assert!(page.contains(&format!("| `compsim {command}")), "`{command}` is missing");
    }
}
