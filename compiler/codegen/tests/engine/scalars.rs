//! Arithmetic, comparisons and draws on the values at which fast paths end.

use crate::builder::*;
use crate::harness::{Engines, run_script};
use compsim_ir::{Comparison, Expr, ExprKind, Program, Statement};
use compsim_runtime::random::Distribution;
use compsim_runtime::run::Ending;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::time::{FAR, INFINITY, Resolution};
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;

fn edges(ty: TypeId) -> Vec<Value> {
    let whole = [1, 2, 7, 3_037_000_500, 9_223_372_036, 9_223_372_037, (1 << 62) - 1, 1 << 62, FAR - 1];
    let whole = whole.into_iter().flat_map(|number| [number, -number]).chain([0, FAR, INFINITY]);
    let floats =
        [0.0, 0.5_f64.next_down(), 0.5, 2.5, 7.0, 1.5e-9, 4_503_599_627_370_497.0, 8.9e9, 9.3e9, 8.9e18, 9.2e18];
    let floats = floats.into_iter().chain([i64::MAX as f64, f64::INFINITY]).flat_map(|number| [number, -number]);
    match ty {
        INT => whole.chain([i64::MIN]).map(Value::Int).collect(),
        TIME => whole.map(Value::Time).collect(),
        FLOAT => floats.chain([f64::NAN]).map(Value::Float).collect(),
        _ => ["", "a", "ab", "b", "é"].map(Value::string).into(),
    }
}

/// Logs an expression of settings, which cannot be folded, for every combination of edge values.
fn agree_on_edges(resolution: Resolution, types: &[TypeId], build: impl FnOnce(Vec<Expr>) -> Expr) {
    let mut program = Program { resolution, ..Program::default() };
    let mut draft = Draft::new(&mut program);
    let start = vec![log(build(types.iter().map(|&ty| draft.setting(ty).get()).collect()))];
    let model = draft.finish(Behaviour { start, ..Behaviour::default() });
    let engines = Engines::new(&program);
    let seconds = types.get(1).map_or(vec![Value::Unit], |&ty| edges(ty));
    let pairs = edges(types[0]).into_iter().flat_map(|first| seconds.iter().map(move |b| [first.clone(), b.clone()]));
    assert!(pairs.map(|settings| engines.run_alone(model, settings).logs.len()).sum::<usize>() > 0);
}

#[test]
fn every_operation_agrees_on_edge_values() {
    for resolution in [Resolution::default(), Resolution(1)] {
        for &op in ScalarOp::ALL {
            agree_on_edges(resolution, op.signature().0, |operands| scalar(op, operands));
        }
    }
    agree_on_edges(Resolution::default(), &[TIME], |mut operands| deadline(operands.remove(0)));
}

#[test]
fn every_comparison_agrees_on_edge_values() {
    use Comparison::*;
    for comparison in [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] {
        for ty in [INT, FLOAT, TIME, STRING] {
            agree_on_edges(Resolution::default(), &[ty, ty], |mut pair| {
                compare(comparison, pair.remove(0), pair.remove(0))
            });
        }
    }
}

#[test]
fn a_constant_operation_that_fails_faults_only_when_it_is_reached() {
    let overflow = || log(plus(int(i64::MAX), int(1)));
    let run = run_script(|_| vec![when(less(int(2), int(1)), [overflow()]), log(plus(int(2), int(3))), overflow()]);
    assert_eq!(run.logs, ["5"]);
    assert!(run.fault_message().contains("does not fit"));
}

#[test]
fn every_distribution_draws_alike() {
    let run = run_script(|_| {
        let draw = |distribution: Distribution| {
            let argument =
                |(index, &(_, ty))| if ty == INT { int(2 + index as i64) } else { float(0.2 + index as f64 / 4.0) };
            let arguments = distribution.parameters().iter().enumerate().map(argument).collect();
            log(expr(ExprKind::Draw(distribution, arguments), distribution.result()))
        };
        let refused = log(expr(ExprKind::Draw(Distribution::Exponential, vec![float(-1.0)]), FLOAT));
        Distribution::ALL.iter().copied().map(draw).chain([refused]).collect()
    });
    assert_eq!(run.logs.len(), Distribution::ALL.len());
    assert!(run.fault_message().contains("mean = -1"));
}

#[test]
fn statistics_fault_alike() {
    let cases = [
        (StatisticKind::Counter, int(5), int(i64::MAX)),
        (StatisticKind::Tally, float(5.0), float(f64::NAN)),
        (StatisticKind::Level, float(5.0), float(f64::NAN)),
    ];
    for (kind, good, bad) in cases {
        let run = run_script(|draft| {
            let statistic = draft.statistic(kind);
            vec![Statement::Observe(statistic, good), Statement::Observe(statistic, bad)]
        });
        assert!(matches!(run.outcome.ending, Ending::Fault(_)));
    }
}
