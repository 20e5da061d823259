//! Which changes to a run alter an instance's random numbers. These compare runs, which a page of rules cannot.

use crate::case::MAIN;
use crate::outcome::compsim;

/// What the part `die` draws among these parts.
fn draws(parts: &str, options: &str) -> String {
    let die = "component Die { model { start { log(uniform(0, 1), normal(0, 1)); } } }";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(MAIN), format!("{die} component Top {{ {parts} }}")).unwrap();
    let log = String::from_utf8(compsim(folder.path(), &format!("run {options}")).stderr).unwrap();
    log.lines().find_map(|line| line.split_once("die: ")).unwrap().1.to_owned()
}

#[test]
fn a_stream_depends_only_on_the_seed_and_the_path() {
    let alone = draws("part die: Die;", "");
    assert_eq!(alone, draws("part first: Die; part die: Die; part last: Die;", "--seed 1"));
    assert_eq!(alone, draws("part die: Die;", "--engine interpreter"));
    assert_ne!(alone, draws("part die: Die;", "--seed 2"));
    assert_ne!(alone, draws("part other_die: Die;", ""));
}

/// glibc picks its `exp`, `log` and `pow` by the processor, and this variable makes it pick those for an old one.
#[test]
fn no_result_depends_on_the_mathematics_of_the_c_library() {
    let model = "component Top { model {
      start {
        for i in 1..20000 {
          let x = uniform(0, 9);
          log(exp(x), ln(x), pow(x, 0.3), sin(x), cos(x), sqrt(x), exponential(1), normal(0, 1), lognormal(0, 1),
              triangular(0, 1, 3), gamma(0.5, 1), gamma(1, 2), erlang(3, 1), beta(2, 3), beta(0.5, 0.7), weibull(2, 1),
              pareto(2, 1), poisson(4), poisson(40), binomial(9, 0.3), binomial(900, 0.3), geometric(0.01));
        }
      }
    } }";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(MAIN), model).unwrap();
    let [usual, old] = ["", "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"].map(|tunables| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_compsim"));
        command.current_dir(&folder).args(["run", MAIN]).env("GLIBC_TUNABLES", tunables);
        String::from_utf8(command.output().unwrap().stderr).unwrap()
    });
    assert!(usual.lines().count() >= 20_000, "{usual}");
    assert_eq!(usual.lines().zip(old.lines()).find(|(usual, old)| usual != old), None);
    assert_eq!(usual.len(), old.len());
}
