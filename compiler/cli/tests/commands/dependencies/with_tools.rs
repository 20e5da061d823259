//! Dependencies in git repositories.

use super::*;

#[track_caller]
fn git(sandbox: &Sandbox, repository: &str, line: &str) -> String {
    let mut git = Command::new("git");
    git.current_dir(sandbox.path(repository)).env("GIT_CONFIG_GLOBAL", sandbox.path("no-settings"));
    git.args(["-c", "user.name=Test", "-c", "user.email=test@example.org"]).args(line.split_whitespace());
    let finished = finish(git);
    finished.says(0, "");
    finished.out.trim().to_owned()
}

/// Commits all that the folder has to `main`, tags it, and gives the commit.
fn release(sandbox: &Sandbox, repository: &str, tag: &str) -> String {
    for line in ["init -q -b main", "add -A", "commit -q -m release", &format!("tag -a -m release {tag}")] {
        git(sandbox, repository, line);
    }
    git(sandbox, repository, "rev-parse HEAD")
}

fn release_plant(sandbox: &Sandbox, version: &str) -> String {
    sandbox.write("plant/plant.comp", plant(version));
    release(sandbox, "plant", &format!("v{version}"))
}

fn url(sandbox: &Sandbox) -> String {
    format!("file://{}", sandbox.path("plant").display())
}

#[test]
#[ignore = "needs git"]
fn a_project_uses_one_version_through_git_and_another_through_a_library() {
    let sandbox = farm("", BOTH);
    let commit = release_plant(&sandbox, "1");
    release_plant(&sandbox, "1.5");
    store(&sandbox, &plant("2"));
    let lines =
        format!("old = {{ git = '{}', rev = 'v1' }}\nnew = {{ library = 'Pump', version = '2' }}", url(&sandbox));
    depend(&sandbox, "farm", &lines);
    assert_eq!(litres(&sandbox, "farm"), [1.0, 2.0]);
    assert!(sandbox.read("farm/comp.lock").contains(&commit));
    round_trip(&sandbox);
    assert_eq!(litres(&sandbox, "copy"), [1.0, 2.0]);
}

#[test]
#[ignore = "needs git"]
fn the_lock_holds_a_branch_still_and_the_cache_needs_no_repository() {
    let sandbox = farm("plant = { git = '../plant', rev = 'main' }", FARM);
    release_plant(&sandbox, "1");
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
    release_plant(&sandbox, "2");
    remove(&sandbox, "cache");
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
    run(&sandbox, "update plant --project farm").says(0, "");
    remove(&sandbox, "plant");
    assert_eq!(litres(&sandbox, "farm"), [2.0; 2]);

    remove(&sandbox, "cache");
    run(&sandbox, "check farm").says(2, "cannot fetch `../plant`");
    release_plant(&sandbox, "3");
    run(&sandbox, "check farm").says(2, "no longer has the commit");
}

#[test]
#[ignore = "needs git"]
fn a_missing_revision_lists_those_that_exist() {
    let sandbox = farm("", FARM);
    let commit = release_plant(&sandbox, "1");
    release_plant(&sandbox, "2");
    for revision in ["v3", "--all"] {
        depend(&sandbox, "farm", &format!("plant = {{ git = '../plant', rev = '{revision}' }}"));
        run(&sandbox, "check farm").says(2, "its tags and branches are `v2`, `v1` and `main`");
    }
    depend(&sandbox, "farm", &format!("plant = {{ git = '../plant', rev = '{}' }}", &commit[..8]));
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
}

#[test]
#[ignore = "needs git"]
fn a_repository_has_dependencies_but_no_folders_outside_itself() {
    let model = "component Farm { part w: well.Well; part tank: base.Tank; connect w.water -> tank.water; }";
    let sandbox = farm("", &model.replace("base.Tank", "plant.Tank"));
    release_plant(&sandbox, "1");
    let plant = format!("plant = {{ git = '{}', rev = 'v1' }}", url(&sandbox));
    let well =
        "package well; component Well { out water: plant.Load; part p: plant.Pump; connect p.water -> this.water; }";
    sandbox.write("well/well.comp", well);
    sandbox.write("well/inner/comp.toml", "");
    sandbox.write("well/inner/inner.comp", "package inner;");
    for (tag, path) in [("v1", "inner"), ("v2", "..")] {
        depend(&sandbox, "well", &format!("{plant}\ninner = {{ path = '{path}' }}"));
        release(&sandbox, "well", tag);
    }
    depend(&sandbox, "farm", &format!("{plant}\nwell = {{ git = '../well', rev = 'v1' }}"));
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
    assert_eq!(sandbox.read("farm/comp.lock").matches("[[dependency]]").count(), 2);
    depend(&sandbox, "farm", "well = { git = '../well', rev = 'v2' }");
    run(&sandbox, "check farm").says(2, "`..` leads out of its repository");
}

#[test]
#[ignore = "needs git"]
fn the_variables_of_a_hook_do_not_reach_a_fetch_but_settings_do() {
    let sandbox = farm("", FARM);
    release_plant(&sandbox, "1");
    let listed = git(&sandbox, "plant", "rev-parse --local-env-vars");
    let local = listed.lines().filter(|name| !["GIT_CONFIG_COUNT", "GIT_CONFIG_PARAMETERS"].contains(name));
    let variables: Vec<_> = local.chain(["GIT_QUARANTINE_PATH", "GIT_NAMESPACE", "GIT_ATTR_SOURCE"]).collect();
    // Only the setting leads to the repository.
    depend(&sandbox, "farm", &format!("plant = {{ git = '{}-moved', rev = 'v1' }}", url(&sandbox)));
    let key = format!("url.{}.insteadOf", url(&sandbox));
    let value = format!("{}-moved", url(&sandbox));
    let parameters = format!("'{key}={value}'");
    let settings = [
        vec![("GIT_CONFIG_COUNT", "1"), ("GIT_CONFIG_KEY_0", &key), ("GIT_CONFIG_VALUE_0", &value)],
        vec![("GIT_CONFIG_PARAMETERS", &parameters)],
    ];
    for setting in settings {
        let mut check = command(&sandbox, "check farm");
        check.envs(setting).envs(variables.iter().map(|name| (name, sandbox.path("elsewhere"))));
        finish(check).says(0, "");
        assert!(!sandbox.path("elsewhere").exists());
        remove(&sandbox, "cache");
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs git"]
fn the_users_ssh_command_runs_but_may_not_ask() {
    let sandbox = farm("", FARM);
    release_plant(&sandbox, "1");
    depend(
        &sandbox,
        "farm",
        &format!("plant = {{ git = 'mock.invalid:{}', rev = 'v1' }}", sandbox.path("plant").display()),
    );
    // It notes how it was called, and runs the remote command on this machine.
    let mock = r#"#!/bin/sh
echo "${0##*/} $* askpass=$SSH_ASKPASS_REQUIRE:$SSH_ASKPASS" > "${0%/*}/call"
for last; do :; done
[ "$1" = -G ] || exec sh -c "git ${last#git-}"
"#;
    sandbox.write("mock", mock);
    // Another process writes the programs: one that this process had open could be inherited, and would not start.
    sandbox.shell("mkdir bin && cp mock bin/ssh && cp mock bin/wrapper && chmod +x bin/*").says(0, "");
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let call = |settings: &str, variables: &[(&str, &str)]| {
        sandbox.write("settings", settings);
        let mut check = command(&sandbox, "check farm");
        for name in ["GIT_SSH", "GIT_SSH_COMMAND", "GIT_CONFIG_COUNT", "SSH_ASKPASS", "SSH_ASKPASS_REQUIRE"] {
            check.env_remove(name);
        }
        check.env("PATH", &path).env("GIT_CONFIG_NOSYSTEM", "1").env("GIT_CONFIG_GLOBAL", sandbox.path("settings"));
        check.envs(variables.iter().copied());
        finish(check).says(0, "");
        remove(&sandbox, "cache");
        sandbox.read("bin/call")
    };
    let with_key = "[core]\nsshCommand = ssh -i 'my key'\n";
    let wrapped = "[core]\nsshCommand = wrapper\n";
    sandbox.write("for-mock", with_key);
    let conditional = "[includeIf \"hasconfig:remote.*.url:mock.invalid:/**\"]\npath = for-mock\n";
    let cases: [(&str, &[_], &str, &str); 7] = [
        ("", &[], "ssh -o BatchMode=yes ", "askpass=:"),
        (with_key, &[], "ssh -i my key -o BatchMode=yes ", "askpass=:"),
        (conditional, &[], "ssh -i my key -o BatchMode=yes ", "askpass=:"),
        ("", &[("GIT_CONFIG_PARAMETERS", "'core.sshCommand=ssh -4'")], "ssh -4 -o BatchMode=yes ", "askpass=:"),
        (wrapped, &[], "wrapper ", "askpass=force:false"),
        (wrapped, &[("SSH_ASKPASS_REQUIRE", "never")], "wrapper ", "askpass=never:"),
        (with_key, &[("GIT_SSH_COMMAND", "wrapper")], "wrapper ", "askpass=:"),
    ];
    for (settings, variables, start, end) in cases {
        let call = call(settings, variables);
        assert!(call.starts_with(start) && call.trim_end().ends_with(end), "{settings} {variables:?}: {call}");
    }
}
