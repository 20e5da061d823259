//! Networks of the library's parts agree with queueing theory.

use super::IMPORTS;
use crate::sandbox::Sandbox;
use serde_json::Value as Json;

const LENGTH: f64 = 1_000_000.0;

/// A sink that keeps the sojourns of two priorities apart.
const CLASSES: &str = "component Classes {
  in jobs: Job;
  model {
    stat first: tally;
    stat second: tally;
    on jobs(job) if job.priority == 1 { first.record(now - job.born); }
    on jobs(job) { second.record(now - job.born); }
  }
}";

struct Run(Json);

impl Run {
    /// Runs the inside of a composite at length, after comparing the engines on a shorter run.
    fn of(parts: &str) -> Run {
        let sandbox = Sandbox::with_model(&format!("{IMPORTS}{CLASSES}component Top {{ {parts} }}"));
        let short = sandbox.json("run m.comp --until 200");
        assert_eq!(short, sandbox.json("run m.comp --until 200 --engine interpreter"));
        let run = sandbox.json(&format!("run m.comp --until {LENGTH}"));
        assert_eq!((&run["dropped"], &run["diagnostics"]), (&serde_json::json!({}), &serde_json::json!([])));
        Run(run)
    }

    /// Poisson arrivals at `rate`, a server with these arguments, and a sink.
    fn of_one_queue(rate: f64, arguments: &str) -> Run {
        Run::of(&format!(
            "part source: Source(interarrival = Exponential(1 / {rate})); part server: Server({arguments});
             part sink: Sink; part outside: Sink;
             connect source.jobs -> server.jobs; connect server.done -> sink.jobs; connect server.lost -> outside.jobs;"
        ))
    }

    /// Poisson arrivals at a rate of 1.4 at a fork, two servers of rate 1, a join and a sink.
    fn of_two_lanes(fork: &str, more: &str) -> Run {
        Run::of(&format!(
            "part source: Source(interarrival = Exponential(1 / 1.4)); part fork: {fork};
             part join: Join; part sink: Sink;
             connect source.jobs -> fork.jobs; connect join.done -> sink.jobs;
             configurator {{ for i in 1..2 {{
               part server[i]: Server(service = Exponential(1));
               connect fork.lane[i] -> server[i].jobs; connect server[i].done -> join.jobs; {more}
             }} }}"
        ))
    }

    #[track_caller]
    fn figure(&self, statistic: &str, key: &str) -> f64 {
        self.0["stats"][statistic][key].as_f64().unwrap()
    }

    #[track_caller]
    fn has(&self, statistic: &str, key: &str, theory: f64, share: f64) {
        let found = self.figure(statistic, key);
        assert!((found / theory - 1.0).abs() < share, "the {key} of {statistic} is {found}, and theory says {theory}");
    }

    /// Means that grow with the queue converge slowly.
    #[track_caller]
    fn has_mean(&self, statistic: &str, theory: f64) {
        self.has(statistic, "mean", theory, if statistic.ends_with("utilisation") { 0.01 } else { 0.03 });
    }

    #[track_caller]
    fn has_rate(&self, statistic: &str, theory: f64) {
        self.has(statistic, "count", theory * LENGTH, 0.015);
    }
}

/// The probabilities of 0 to `capacity` jobs in an M/M/c/K queue with this ratio of arrival rate to service rate.
fn occupancy(load: f64, units: usize, capacity: usize) -> Vec<f64> {
    let mut weights = vec![1.0];
    for jobs in 1..=capacity {
        weights.push(weights[jobs - 1] * load / jobs.min(units) as f64);
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// Compares every statistic with the birth and death process. Units have a rate of 1.
fn agrees_with_markov_chain(rate: f64, units: usize, capacity: Option<usize>) {
    let limit = capacity.map_or(String::new(), |capacity| format!(", capacity = {capacity}"));
    let run = Run::of_one_queue(rate, &format!("service = Exponential(1), units = {units}{limit}"));
    let chances = occupancy(rate, units, capacity.unwrap_or(1000));
    let queue: f64 = chances.iter().enumerate().map(|(jobs, chance)| jobs.saturating_sub(units) as f64 * chance).sum();
    let throughput = rate * (1.0 - chances[chances.len() - 1]);
    run.has_mean("server.utilisation", throughput / units as f64);
    run.has_mean("server.queue", queue);
    run.has_mean("server.wait", queue / throughput);
    run.has_mean("sink.sojourn", queue / throughput + 1.0);
    run.has_rate("sink.count", throughput);
    assert_eq!(run.figure("server.lost", "count"), run.figure("outside.count", "count"));
    match capacity {
        Some(capacity) => {
            run.has_rate("server.lost", rate - throughput);
            assert_eq!(run.figure("server.queue", "max"), (capacity - units) as f64);
        }
        None => assert_eq!(run.figure("server.lost", "count"), 0.0),
    }
}

#[test]
fn m_m_1() {
    agrees_with_markov_chain(0.7, 1, None);
}

#[test]
fn m_m_c() {
    agrees_with_markov_chain(2.1, 3, None);
}

#[test]
fn m_m_1_k_and_m_m_c_k() {
    agrees_with_markov_chain(0.9, 1, Some(4));
    agrees_with_markov_chain(2.5, 2, Some(5));
}

#[test]
fn m_g_1_obeys_pollaczek_and_khinchine() {
    // Each has a mean of 1, and stands beside its second moment.
    for (service, moment) in [("Constant(1)", 1.0), ("Uniform(0, 2)", 4.0 / 3.0), ("Gamma(0.5, 2)", 3.0)] {
        let run = Run::of_one_queue(0.6, &format!("service = {service}"));
        run.has_mean("server.wait", 0.6 * moment / (2.0 * (1.0 - 0.6)));
    }
}

#[test]
fn lifo_keeps_the_mean_wait_and_widens_its_spread() {
    let load: f64 = 0.6;
    let mean = load / (1.0 - load);
    let second_moment = 2.0 * load / (1.0 - load).powi(2);
    for (discipline, moment) in [("fifo", second_moment), ("lifo", second_moment / (1.0 - load))] {
        let run = Run::of_one_queue(load, &format!("service = Exponential(1), discipline = Discipline.{discipline}"));
        run.has_mean("server.wait", mean);
        run.has("server.wait", "stddev", (moment - mean * mean).sqrt(), 0.04);
    }
}

#[test]
fn priority_obeys_cobhams_formula() {
    let run = Run::of(
        "part plain: Source(interarrival = Exponential(1 / 0.4), priority = 2);
         part urgent: Source(interarrival = Exponential(1 / 0.3), priority = 1);
         part server: Server(service = Exponential(1), discipline = Discipline.priority); part classes: Classes;
         connect plain.jobs -> server.jobs; connect urgent.jobs -> server.jobs; connect server.done -> classes.jobs;",
    );
    let residual = 0.7;
    run.has_mean("classes.first", 1.0 + residual / (1.0 - 0.3));
    run.has_mean("classes.second", 1.0 + residual / ((1.0 - 0.3) * (1.0 - 0.7)));
}

#[test]
fn a_jackson_network_has_the_product_form() {
    let run = Run::of(
        "part source: Source(interarrival = Exponential(2)); part sink: Sink;
         part cpu: Server(service = Exponential(0.5)); part fork: RandomFork(weights = [4, 4, 0, 2]);
         part disk: Server(service = Exponential(1.2)); part net: Delay(duration = Uniform(1, 5)); part never: Sink;
         connect source.jobs -> cpu.jobs; connect cpu.done -> fork.jobs;
         connect fork.lane[1] -> sink.jobs; connect fork.lane[2] -> disk.jobs;
         connect fork.lane[3] -> never.jobs; connect fork.lane[4] -> net.jobs;
         connect disk.done -> cpu.jobs; connect net.done -> cpu.jobs;",
    );
    let through_cpu = 0.5 / 0.4;
    let mut jobs = 0.2 * through_cpu * 3.0;
    for (server, load) in [("cpu", through_cpu * 0.5), ("disk", 0.4 * through_cpu * 1.2)] {
        run.has_mean(&format!("{server}.utilisation"), load);
        run.has_mean(&format!("{server}.queue"), load * load / (1.0 - load));
        jobs += load / (1.0 - load);
    }
    run.has_mean("sink.sojourn", jobs / 0.5);
    assert_eq!(run.figure("never.count", "count"), 0.0);
}

#[test]
fn a_closed_network_agrees_with_mean_value_analysis() {
    let run = Run::of(
        "part users: ClosedSource(population = 6, think = Erlang(2, 5));
         part cpu: Server(service = Exponential(0.8)); part disk: Server(service = Exponential(1.2));
         connect users.jobs -> cpu.jobs; connect cpu.done -> disk.jobs; connect disk.done -> users.done;",
    );
    let demands = [0.8, 1.2];
    let mut jobs = [0.0; 2];
    let mut throughput = 0.0;
    for population in 1..=6 {
        let residence = [0, 1].map(|server| demands[server] * (1.0 + jobs[server]));
        throughput = f64::from(population) / (5.0 + residence[0] + residence[1]);
        jobs = residence.map(|time| throughput * time);
    }
    run.has_rate("users.count", throughput);
    run.has("users.sojourn", "mean", (jobs[0] + jobs[1]) / throughput, 0.01);
    for (index, server) in ["cpu", "disk"].into_iter().enumerate() {
        run.has_mean(&format!("{server}.utilisation"), throughput * demands[index]);
        run.has_mean(&format!("{server}.queue"), jobs[index] - throughput * demands[index]);
    }
}

#[test]
fn a_random_fork_makes_poisson_streams_and_a_join_loses_none() {
    let run = Run::of_two_lanes("RandomFork(weights = [1, 1])", "");
    run.has_mean("sink.sojourn", 1.0 / (1.0 - 0.7));
    let in_service = |server: &str| run.figure(&format!("{server}.utilisation"), "last");
    let served = |server: &str| run.figure(&format!("{server}.wait"), "count") - in_service(server);
    assert_eq!(run.figure("sink.count", "count"), served("server[1]") + served("server[2]"));
}

#[test]
fn a_round_robin_fork_makes_erlang_streams() {
    // In a G/M/1 queue, an arrival finds the server busy with the probability that solves this equation.
    let busy = (0..200).fold(0.5, |busy: f64, _| (1.4 / (1.4 + 1.0 - busy)).powi(2));
    Run::of_two_lanes("RoundRobinFork(lanes = 2)", "").has_mean("sink.sojourn", 1.0 / (1.0 - busy));
}

#[test]
fn a_shortest_queue_fork_agrees_with_its_markov_chain() {
    const MOST: usize = 16;
    // Uniformised: each turn is an arrival, or the end of a service in one of the lanes if there is any.
    let mut chances = [[0.0; MOST + 1]; MOST + 1];
    chances[0][0] = 1.0;
    for _ in 0..1000 {
        let before = std::mem::take(&mut chances);
        for (a, b) in (0..=MOST).flat_map(|a| (0..=MOST).map(move |b| (a, b))) {
            let share = before[a][b] / 3.4;
            chances[a.max(b)][(a.min(b) + 1).min(MOST)] += 1.4 * share;
            chances[a.saturating_sub(1)][b] += share;
            chances[a][b.saturating_sub(1)] += share;
        }
    }
    let jobs: f64 = (0..=MOST).map(|a| (0..=MOST).map(|b| (a + b) as f64 * chances[a][b]).sum::<f64>()).sum();
    let run = Run::of_two_lanes("ShortestQueueFork(lanes = 2)", "connect server[i].done -> fork.done[i];");
    run.has("sink.sojourn", "mean", jobs / 1.4, 0.02);
    run.has_mean("server[1].utilisation", 0.7);
    run.has_mean("server[2].utilisation", 0.7);
}
