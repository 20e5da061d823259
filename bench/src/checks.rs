//! Checks that a run did the work of its model: exactly for DEVStone, and within five standard deviations or so of
//! theory for the others, as each simulator draws its own random numbers.

use crate::model::{Kind, Model};
use crate::report::Report;

pub fn against_theory(model: Model, report: &Report) -> Result<(), String> {
    match model {
        Model::DevStone { kind, width, depth } => {
            devstone(devstone_externals(kind, width.into(), depth.into()), report)
        }
        Model::Phold { processes, until } => phold(processes.into(), until.into(), report),
        Model::Mm1 { until } => mm1(until.into(), report),
        Model::JobShop { orders } => job_shop(orders.into(), report),
        Model::Cellular { .. } => cellular(report),
    }
}

/// Compares with compsim's run what theory does not give.
pub fn against_compsim(model: Model, report: &Report, compsim: &Report) -> Result<(), String> {
    let agree = |name: &str, figure: &str, share: f64| {
        let expected = compsim.statistic(name, figure)?;
        near(&format!("the {figure} of {name}"), report.statistic(name, figure)?, expected, share * expected)
    };
    match model {
        Model::JobShop { orders } => agree("shipping.flow", "mean", 40.0 / f64::from(orders).sqrt()),
        Model::Cellular { side, .. } => {
            let share = 12.0 / f64::from(side);
            let expected = compsim.transitions() as f64;
            near("the number of transitions", report.transitions() as f64, expected, share * expected)?;
            agree("registry.generation", "mean", share)
        }
        Model::DevStone { .. } | Model::Phold { .. } | Model::Mm1 { .. } => Ok(()),
    }
}

/// A built simulator has the same random streams as `compsim run`.
pub fn identical(report: &Report, compsim: &Report) -> Result<(), String> {
    let counts = |report: &Report| (report.internal, report.external, report.time);
    if counts(report) == counts(compsim) && report.statistics == compsim.statistics {
        Ok(())
    } else {
        Err("its results are not those of `compsim run`".into())
    }
}

fn devstone(externals: u64, report: &Report) -> Result<(), String> {
    near("the number of external transitions", report.external as f64, externals as f64, 0.0)?;
    // The seed makes one too.
    near("the number of internal transitions", report.internal as f64, (externals + 1) as f64, 0.0)
}

/// The number of external and confluent transitions.
fn devstone_externals(kind: Kind, width: u64, depth: u64) -> u64 {
    let row = width - 1;
    let levels = depth - 1;
    let triangle = row * (row + 1) / 2;
    1 + match kind {
        Kind::LI => levels * row,
        Kind::HI | Kind::HO => levels * triangle,
        Kind::HOmod => {
            let waves = levels + row * levels * levels.saturating_sub(1) / 2;
            levels * row * row + waves * (row + triangle)
        }
    }
}

fn phold(processes: f64, until: f64, report: &Report) -> Result<(), String> {
    // The hops of an event are a renewal process whose gaps have a mean of 1 and a variance of 0.81.
    let hops = processes * (until + (0.81 - 1.0) / 2.0);
    let internal = report.internal as f64;
    near("the number of internal transitions", internal, hops, 5.0 * (0.81 * processes * until).sqrt())?;
    // Two events that meet in one tick share a transition.
    near("the number of external transitions", report.external as f64, internal, 1e-4 * internal)
}

fn mm1(until: f64, report: &Report) -> Result<(), String> {
    let customers = report.statistic("sink.sojourn", "count")?;
    near("the number of customers", customers, 0.8 * until, 5.0 * (0.8 * until).sqrt())?;
    // Those still in the queue have made two transitions each.
    near("the number of transitions", report.transitions() as f64, 4.0 * customers, 200.0)?;
    // At a load of 0.8, the mean of n sojourns has a standard deviation of about 45 / √n.
    near("the mean sojourn", report.statistic("sink.sojourn", "mean")?, 5.0, 5.0 * 45.0 / customers.sqrt())
}

fn job_shop(orders: f64, report: &Report) -> Result<(), String> {
    // Each group's machines, and the hours that one job of each of the three products brings it in all.
    const GROUPS: [(u32, f64); 5] = [(3, 2.1), (2, 1.4), (4, 2.8), (3, 2.0), (1, 0.6)];
    let share = 6.0 / orders.sqrt();
    near("the number of jobs shipped", report.statistic("shipping.flow", "count")?, orders, 0.0)?;
    near("the time", report.time, 0.3 * orders, 0.3 * orders * share + 50.0)?;
    let mut all_hours = 0.0;
    let mut breakdowns = 0.0;
    for (group, (machines, work)) in (1..).zip(GROUPS) {
        let mut hours = 0.0;
        let expected = orders * work / 3.0;
        for machine in (1..=machines).map(|machine| format!("group[{group}].machine[{machine}]")) {
            hours += report.time * report.statistic(&format!("{machine}.working"), "mean")?;
            breakdowns += report.statistic(&format!("{machine}.breakdowns"), "count")?;
        }
        near(&format!("the work of group {group}"), hours, expected, share * expected)?;
        all_hours += hours;
    }
    near("the number of breakdowns", breakdowns, all_hours / 20.0, 5.0 * (all_hours / 20.0).sqrt())?;
    // Entering and leaving take 4 transitions, each of a job's 4 steps on average 7, and a breakdown 2.
    let transitions = (4.0 + 4.0 * 7.0) * orders + 2.0 * breakdowns;
    near("the number of transitions", report.transitions() as f64, transitions, 30.0 * orders.sqrt())
}

fn cellular(report: &Report) -> Result<(), String> {
    let cases = report.statistic("registry.generation", "count")?;
    let recoveries = report.statistic("registry.recoveries", "count")?;
    let ill = report.statistic("registry.ill", "last")?;
    near("the number of people ill", ill, cases - recoveries, 0.0)?;
    // Little's law: an illness lasts 5 days on average, and one that is under way has lasted about 2.6.
    let days = report.time * report.statistic("registry.ill", "mean")?;
    near("the number of days of illness", days, 5.0 * recoveries + 2.6 * ill, 6.0 * cases.sqrt() + 0.5 * ill)?;
    // There is a visit for each of those days, and the registry hears of each case and recovery.
    near("the number of external transitions", report.external as f64, days + cases + recoveries, 5.0 * days.sqrt())
}

fn near(what: &str, found: f64, expected: f64, tolerance: f64) -> Result<(), String> {
    if (found - expected).abs() <= tolerance {
        Ok(())
    } else if tolerance == 0.0 {
        Err(format!("{what} is {found}, not {expected}"))
    } else {
        Err(format!("{what} is {found:.3}, which is not within {tolerance:.3} of {expected:.3}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::child;
    use crate::simulator::Simulator;

    const RANDOM: [Model; 4] = [
        Model::Phold { processes: 100, until: 500 },
        Model::Mm1 { until: 100_000 },
        Model::JobShop { orders: 10_000 },
        Model::Cellular { side: 40, until: 100 },
    ];

    fn run(simulator: Simulator, model: Model) -> Report {
        Report::parse(&child::run(simulator, model).unwrap().to_string()).unwrap()
    }

    #[test]
    fn the_formulas_give_the_known_counts() {
        assert_eq!(Kind::ALL.map(|kind| devstone_externals(kind, 10, 10)), [82, 406, 406, 18_712]);
        assert_eq!(devstone_externals(Kind::HI, 200, 200), 3_960_101);
        assert_eq!(devstone_externals(Kind::HOmod, 20, 20), 689_872);
    }

    #[test]
    fn the_peers_in_rust_take_the_exact_transitions_of_devstone() {
        for kind in Kind::ALL {
            for (width, depth) in [(2, 1), (2, 2), (3, 5), (6, 3), (10, 10)] {
                let model = Model::DevStone { kind, width, depth };
                for simulator in [Simulator::Xdevs, Simulator::ByHand] {
                    assert_eq!(against_theory(model, &run(simulator, model)), Ok(()), "{model:?} {simulator:?}");
                }
            }
        }
    }

    #[test]
    fn the_peers_in_rust_agree_with_theory() {
        for model in RANDOM {
            assert_eq!(against_theory(model, &run(Simulator::ByHand, model)), Ok(()), "{model:?}");
        }
        assert_eq!(against_theory(RANDOM[1], &run(Simulator::Xdevs, RANDOM[1])), Ok(()));
    }

    #[test]
    fn a_run_that_skips_transitions_is_refused() {
        for model in RANDOM.into_iter().chain([Model::DevStone { kind: Kind::HI, width: 10, depth: 10 }]) {
            let whole = run(Simulator::ByHand, model);
            let mut lazy = run(Simulator::ByHand, model);
            assert_eq!(identical(&lazy, &whole).and(against_compsim(model, &lazy, &whole)), Ok(()));
            lazy.external -= lazy.external / 20;
            assert!(against_theory(model, &lazy).is_err() && identical(&lazy, &whole).is_err(), "{model:?}");
        }
    }
}
