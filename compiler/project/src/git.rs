//! Fetching the files of one commit with the program `git`.

use crate::cache::Staging;
use crate::problem::Failure;
use compsim_check::listing;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Others, such as `ext`, would let a manifest run a program of its choice.
const PROTOCOLS: [&str; 5] = ["file", "git", "http", "https", "ssh"];
const SECONDS_VARIABLE: &str = "COMPSIM_GIT_SECONDS";
const DEFAULT_SECONDS: f64 = 300.0;
/// These describe the user's own repository, and are set inside its hooks. `git rev-parse --local-env-vars` lists most.
/// It also lists `GIT_CONFIG_COUNT` and `GIT_CONFIG_PARAMETERS`, but those carry settings such as credentials.
const REPOSITORY_VARIABLES: [&str; 18] = [
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_ATTR_SOURCE",
    "GIT_COMMON_DIR",
    "GIT_CONFIG",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_INTERNAL_SUPER_PREFIX",
    "GIT_NAMESPACE",
    "GIT_NO_REPLACE_OBJECTS",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_PROTOCOL",
    "GIT_QUARANTINE_PATH",
    "GIT_REPLACE_REF_BASE",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
];
const QUOTED_LINES: usize = 4;

/// As git reads it: a colon before the first slash names a protocol or a host.
pub(crate) fn is_path(url: &str) -> bool {
    Path::new(url).is_absolute() || !url.split('/').next().unwrap_or_default().contains(':')
}

pub(crate) fn is_local(url: &str) -> bool {
    is_path(url) || url.starts_with("file:///")
}

pub(crate) fn is_commit(text: &str) -> bool {
    matches!(text.len(), 40 | 64) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) fn check_url(url: &str) -> Result<(), Failure> {
    let is_known = match url.split_once(':').filter(|_| !is_path(url)) {
        Some((protocol, rest)) if rest.starts_with("//") => PROTOCOLS.contains(&protocol),
        Some((_, rest)) => !rest.starts_with(':'),
        None => true,
    };
    if is_known && !url.starts_with('-') {
        return Ok(());
    }
    let help = format!("write a path, `user@host:path`, or a URL that starts with {}", listing(PROTOCOLS, "or"));
    Err(Failure::new(format!("`{url}` is no URL that compsim fetches from"), help))
}

pub(crate) struct Request<'a> {
    pub url: &'a str,
    /// Where a relative path starts.
    pub base: &'a Path,
    pub revision: &'a str,
    pub is_locked: bool,
}

/// Writes the revision's files into the staging folder, and gives its commit.
pub(crate) fn fetch(Request { url, base, revision, is_locked }: Request, staging: &Staging) -> Result<String, Failure> {
    let git = Git { folder: staging.scratch(), protocols: if is_local(url) { &PROTOCOLS[..1] } else { &PROTOCOLS } };
    let location: OsString = if is_path(url) { base.join(url).into() } else { url.into() };
    let mut clone = git.command(&["clone", "--bare", "--quiet", "--no-local", "--template=", "--"]);
    clone.arg(location).arg("repository");
    if !is_local(url) {
        git.forbid_ssh_prompts(&mut clone, url)?;
    }
    let help = "check the URL, and that `git ls-remote` can read it without asking for a password";
    git.run(clone)?.map_err(|notes| Failure { notes, ..Failure::new(format!("cannot fetch `{url}`"), help) })?;

    let commit = format!("{revision}^{{commit}}");
    let commit = git.ask(&["rev-parse", "--verify", "--quiet", "--end-of-options", &commit])?;
    let Some(commit) = commit.ok().filter(|commit| is_commit(commit)) else {
        if is_locked {
            let message = format!("`{url}` no longer has the commit {revision}, which `comp.lock` names");
            return Err(Failure::new(message, crate::lock::RENEW));
        }
        let names = git.ask(&["for-each-ref", "--sort=-v:refname", "--format=%(refname:short)"])?.unwrap_or_default();
        let help = match listing(names.lines(), "and") {
            names if names.is_empty() => "it has no commits yet".to_owned(),
            names => format!("its tags and branches are {names}"),
        };
        return Err(Failure::new(format!("`{url}` has no revision `{revision}`"), help));
    };
    // A link could lead to any file of this machine.
    let plainly = ["-c", "core.symlinks=false", "-c", "core.autocrlf=false", "--work-tree=files"];
    let written = git.ask(&[&plainly[..], &["read-tree", "--reset", "-u", &commit]].concat())?;
    let help = "check that `git checkout` can, and that the disk has room";
    written.map_err(|notes| Failure { notes, ..Failure::new(format!("cannot check out `{url}`"), help) })?;
    Ok(commit)
}

struct Git<'a> {
    folder: &'a Path,
    protocols: &'a [&'a str],
}

/// What git has printed, or else what it has complained of.
type Answer = Result<String, Vec<String>>;

impl Git<'_> {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("git");
        command.args(arguments).current_dir(self.folder).stdin(Stdio::null());
        command.env("GIT_ALLOW_PROTOCOL", self.protocols.join(":")).env("GIT_TERMINAL_PROMPT", "0");
        REPOSITORY_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
        command
    }

    /// ssh asks for passwords and about unknown hosts on the terminal itself, whatever git is told.
    fn forbid_ssh_prompts(&self, clone: &mut Command, url: &str) -> Result<(), Failure> {
        let is_set = |name| std::env::var_os(name).is_some();
        if is_set("GIT_SSH") || is_set("GIT_SSH_COMMAND") {
            return Ok(());
        }
        // The user's settings may depend on the URL, which the clone will have under this key.
        let configured = self.ask(&["-c", &format!("remote.origin.url={url}"), "config", "core.sshCommand"])?;
        let ssh = configured.ok().filter(|line| !line.is_empty()).unwrap_or_else(|| "ssh".to_owned());
        let program = ssh.split_whitespace().next().unwrap_or_default().trim_matches(['"', '\'']);
        if Path::new(program).file_stem().is_some_and(|name| name == "ssh") {
            clone.env("GIT_SSH_COMMAND", format!("{ssh} -o BatchMode=yes"));
        } else if !is_set("SSH_ASKPASS_REQUIRE") {
            // Another program may not know that option. Any ssh that it starts gets a refusal for each question.
            clone.env("SSH_ASKPASS_REQUIRE", "force").env("SSH_ASKPASS", "false");
        }
        Ok(())
    }

    fn ask(&self, arguments: &[&str]) -> Result<Answer, Failure> {
        self.run(self.command(&[&["--git-dir=repository"], arguments].concat()))
    }

    fn run(&self, command: Command) -> Result<Answer, Failure> {
        let seconds = std::env::var(SECONDS_VARIABLE).map_or(Some(DEFAULT_SECONDS), |text| text.parse().ok());
        let patience = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let unreadable = || Failure::new(format!("`{SECONDS_VARIABLE}` is no number of seconds"), "set it like `600`");
        let patience = patience.ok_or_else(unreadable)?;
        self.wait_for(command, patience).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Failure::new(
                "this dependency needs the program `git`, which is not on the PATH",
                "install it with `apt install git`, `dnf install git` or `brew install git`",
            ),
            ErrorKind::TimedOut => Failure::new(
                format!("git has not finished within {} s", patience.as_secs_f64()),
                format!("check the connection, or allow more time with `{SECONDS_VARIABLE}`"),
            ),
            _ => Failure::new(format!("cannot run `git`: {error}"), "check that it runs by itself"),
        })
    }

    /// It prints to files, since a pipe would stay open for as long as any program that git has started.
    fn wait_for(&self, mut command: Command, patience: Duration) -> io::Result<Answer> {
        let [printed, said] = ["printed", "said"].map(|name| self.folder.join(name));
        let mut child = command.stdout(File::create(&printed)?).stderr(File::create(&said)?).spawn()?;
        let began = Instant::now();
        while child.try_wait()?.is_none() {
            if began.elapsed() > patience {
                child.kill()?;
                return child.wait().and(Err(ErrorKind::TimedOut.into()));
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        let read = |path| std::fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).trim().to_owned());
        let printed = read(printed)?;
        let said = read(said)?;
        let complaints = said.lines().take_while(|line| !line.is_empty()).take(QUOTED_LINES);
        Ok(if child.wait()?.success() { Ok(printed) } else { Err(complaints.map(|it| format!("git: {it}")).collect()) })
    }
}
