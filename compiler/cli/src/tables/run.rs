//! The results of a run, for a person.

use super::{LARGEST_LISTED_ARRAY, study, without_indices};
use compsim_driver::text::{aligned, counted, figure, grouped};
use compsim_driver::{Results, Seconds, Statistic, Ticks, Transitions};
use indexmap::IndexMap;

const HEADINGS: [&str; 7] = ["statistic", "count", "mean", "stddev", "min", "max", "last"];

/// The figures of one statistic, or of the same statistic in several instances.
#[derive(Clone, Copy, Default)]
struct Figures {
    count: Option<i128>,
    /// How much the mean counts when it is pooled with others.
    weight: f64,
    mean: Option<f64>,
    /// The sum of squared distances from the mean, for a tally.
    spread: Option<f64>,
    range: Option<(f64, f64)>,
    last: Option<f64>,
}

impl Figures {
    fn of(statistic: Statistic, period: [Ticks; 2]) -> Figures {
        match statistic {
            Statistic::Counter(count) => Figures { count: Some(count.into()), ..Figures::default() },
            Statistic::Tally(tally) => {
                let weight = tally.count() as f64;
                let spread =
                    Some(tally.standard_deviation().map_or(0.0, |deviation| deviation * deviation * (weight - 1.0)));
                Figures {
                    count: Some(tally.count().into()),
                    weight,
                    mean: tally.mean(),
                    spread,
                    range: tally.range(),
                    last: None,
                }
            }
            Statistic::Level(level) => {
                let level = level.summary(period);
                Figures {
                    weight: 1.0,
                    mean: level.mean,
                    range: level.range,
                    last: Some(level.last),
                    ..Figures::default()
                }
            }
        }
    }

    /// The figures of all the values together.
    fn pooled(self, other: Figures) -> Figures {
        let weight = self.weight + other.weight;
        let gap = self.mean.zip(other.mean).map_or(0.0, |(a, b)| b - a);
        let share = if weight > 0.0 { other.weight / weight } else { 0.0 };
        Figures {
            count: self.count.zip(other.count).map(|(a, b)| a + b),
            weight,
            mean: self.mean.map(|mean| mean + gap * share).or(other.mean),
            spread: self.spread.zip(other.spread).map(|(a, b)| a + b + gap * gap * self.weight * share),
            range: self.range.into_iter().chain(other.range).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            last: None,
        }
    }

    fn cells(self) -> [String; 6] {
        let deviation = self.spread.filter(|_| self.weight > 1.0).map(|spread| (spread / (self.weight - 1.0)).sqrt());
        let [mean, deviation, min, max, last] =
            [self.mean, deviation, self.range.map(|range| range.0), self.range.map(|range| range.1), self.last]
                .map(|number| number.map(figure).unwrap_or_default());
        [self.count.map(grouped).unwrap_or_default(), mean, deviation, min, max, last]
    }
}

/// One row for each statistic, but for those of a large array, which are pooled. Also gives whether any were.
fn rows(statistics: Vec<(String, Statistic)>, period: [Ticks; 2], lists_all: bool) -> (Vec<(String, Figures)>, bool) {
    let mut groups: IndexMap<_, Vec<(String, Figures)>> = IndexMap::new();
    for (key, statistic) in statistics {
        groups
            .entry((without_indices(&key), std::mem::discriminant(&statistic)))
            .or_default()
            .push((key, Figures::of(statistic, period)));
    }
    let is_pooled = |members: &[(String, Figures)]| !lists_all && members.len() > LARGEST_LISTED_ARRAY;
    let has_pooled = groups.values().any(|members| is_pooled(members));
    let row = |((pattern, _), members): ((String, _), Vec<(String, Figures)>)| match members
        .iter()
        .map(|member| member.1)
        .reduce(Figures::pooled)
    {
        Some(pooled) if is_pooled(&members) => {
            vec![(format!("{pattern} ({})", grouped(members.len() as i128)), pooled)]
        }
        _ => members,
    };
    (groups.into_iter().flat_map(row).collect(), has_pooled)
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.2} ms", seconds * 1e3),
        1e-3..1.0 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

pub fn summary(results: &Results, has_states: bool, lists_all: bool) -> String {
    let name = results.name();
    let period @ [start, end] = results.period();
    let time = results.resolution().show(end);
    let headline = match results.ended() {
        "stop" => format!("{name} stopped itself at time {time}"),
        "quiet" => format!("{name} ran until time {time}, and nothing more is pending"),
        "until" => format!("{name} ran until time {time}"),
        "interrupted" => format!("{name} was interrupted at time {time}; these are the results so far"),
        _ => format!("{name} failed at time {time}; these are the results so far"),
    };
    let warmup = match start {
        0 => String::new(),
        ticks => format!("; the statistics begin at time {}", results.resolution().show(ticks)),
    };
    let statistics = results.statistics();
    let statistic_count = statistics.len();
    let (statistics, has_pooled) = rows(statistics, period, lists_all);
    let (drops, has_pooled_drops) = rows(results.drops(), period, lists_all);
    let cells = |rows: Vec<(String, Figures)>| -> Vec<Vec<String>> {
        rows.into_iter().map(|(key, figures)| [key].into_iter().chain(figures.cells()).collect()).collect()
    };
    let mut text = format!(
        "{headline}{warmup}\n{}{}",
        aligned(HEADINGS, &cells(statistics), false),
        aligned(["input that nothing handled", "dropped"], &cells(drops), false)
    );
    if has_pooled || has_pooled_drops {
        text += "\nA row with [*] pools the instances of an array; --all lists each.\n";
    }
    if let Some(summary) = results.summary() {
        let point = &summary.points[0];
        let readings = point.figures.iter().skip(statistic_count);
        let rows = readings.map(|(key, reading)| vec![key.to_string(), reading.mean.map(figure).unwrap_or_default()]);
        text +=
            &(study::listed(["probe", "reading"], rows.collect(), false, lists_all) + &study::curves(point, lists_all));
    }
    if has_states {
        let row = |(path, states): (String, Vec<&str>)| {
            vec![if path.is_empty() { name.to_owned() } else { path }, states.join(", ")]
        };
        text += &aligned(["chart", "active states"], &results.states().into_iter().map(row).collect::<Vec<_>>(), true);
    }
    let Transitions { internal, external, confluent } = results.transitions();
    let Seconds { compile, setup, simulate } = &results.seconds;
    let [internal, external, confluent] = [internal, external, confluent].map(|count| grouped(count.into()));
    let models = counted(results.models(), "model");
    let transitions = counted(results.transitions().total(), "transition");
    text += &format!("\n{models}, {transitions} ({internal} internal, {external} external, {confluent} confluent)\n");
    text + &format!(
        "compiled in {}, set up in {}, simulated in {}\n",
        duration(*compile),
        duration(*setup),
        duration(*simulate)
    )
}
