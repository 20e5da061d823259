//! PHOLD and M/M/1 on compsim alone. Their results are random, so they are checked against theory with a tolerance.

use crate::compsim::{Compsim, Report};
use crate::timing::ROUNDS;

pub fn report(compsim: &Compsim) -> Result<(), String> {
    println!(
        "{:16}{:>12}{:>32}{:>32}",
        "compsim alone", "transitions", "ns per transition", "compilation and set-up, ms"
    );
    for (processes, until) in [(1024, 2000), (100_000, 20)] {
        let flags = format!("--set n={processes} --until {until}");
        let report = measure(compsim, &format!("PHOLD {processes}"), "phold", &flags)?;
        // Each of the events hops once per unit on average, and each hop is one transition of either kind.
        let hops = f64::from(processes * until);
        check_near("PHOLD's number of internal transitions", report.internal as f64, hops, 0.02)?;
        check_near("PHOLD's number of external transitions", report.external as f64, report.internal as f64, 0.001)?;
    }
    let until = 2_500_000;
    let report = measure(compsim, "M/M/1", "mm1", &format!("--until {until}"))?;
    let (customers, sojourn) = (report.statistic("sink.sojourn", "count")?, report.statistic("sink.sojourn", "mean")?);
    check_near("M/M/1's number of customers", customers, 0.8 * f64::from(until), 0.01)?;
    check_near("M/M/1's number of transitions", (report.internal + report.external) as f64, 4.0 * customers, 0.001)?;
    check_near("M/M/1's mean sojourn", sojourn, 5.0, 0.04)?;
    println!("M/M/1's mean sojourn is {sojourn:.3}, and 5 in theory.");
    Ok(())
}

/// Prints a row of the table, and gives the report of one run. All rounds have the same seed.
fn measure(compsim: &Compsim, name: &str, model: &str, flags: &str) -> Result<Report, String> {
    let report = compsim.run(model, flags)?;
    let mut best = report.timing;
    for _ in 1..ROUNDS {
        best = best.best(compsim.run(model, flags)?.timing);
    }
    let transitions = report.internal + report.external;
    let (nanoseconds, milliseconds) = (best.nanoseconds_each(transitions), best.milliseconds_to_prepare());
    println!("{name:16}{transitions:>12}{nanoseconds:>32.1}{milliseconds:>32.1}");
    Ok(report)
}

fn check_near(what: &str, found: f64, expected: f64, tolerance: f64) -> Result<(), String> {
    if (found / expected - 1.0).abs() <= tolerance {
        Ok(())
    } else {
        Err(format!("{what} is {found}, which is not within {}% of {expected}", 100.0 * tolerance))
    }
}
