//! Colour, which only a terminal gets.

use crate::sandbox::Sandbox;
use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::Command;
use std::ptr::null_mut;

/// What the command shows on a terminal of its own.
fn on_terminal(mut command: Command) -> String {
    let mut screen = 0;
    let mut device = 0;
    // SAFETY: the name and the settings may be null, and nothing else owns the two new descriptors.
    let [mut screen, device] = unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, null_mut(), null_mut(), null_mut()), 0);
        [screen, device].map(|descriptor| File::from_raw_fd(descriptor))
    };
    let mut child = command.stdout(device.try_clone().unwrap()).stderr(device).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux reports the end as an error.
    _ = screen.read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap()
}

#[test]
fn colour_needs_a_capable_terminal_and_yields_to_no_color() {
    let sandbox = Sandbox::with_model("component Top { part lost: Missing; }");
    for (line, words) in [("check m.comp", "unknown-name"), ("run --help", "Usage"), ("--frobnicate", "unexpected")] {
        let command = |variables: &[(&str, &str)]| {
            let mut command = sandbox.command(line);
            command.env_clear().env("TERM", "xterm").envs(variables.iter().copied());
            command
        };
        for (variables, is_coloured) in
            [(&[][..], true), (&[("NO_COLOR", "")], true), (&[("NO_COLOR", "1")], false), (&[("TERM", "dumb")], false)]
        {
            let shown = on_terminal(command(variables));
            assert!(shown.contains(words) && shown.contains('\x1b') == is_coloured, "{line} {variables:?}\n{shown:?}");
        }
        let piped = command(&[]).output().unwrap();
        assert!(![piped.stdout, piped.stderr].concat().contains(&0x1b), "{line}");
    }
}
