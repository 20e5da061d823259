//! Prints the figures as Markdown tables.

use crate::measure::{Figures, Results, Row};
use crate::model::grouped;
use crate::simulator::Simulator;
use std::collections::BTreeSet;

pub fn print(results: &Results) {
    let (built, compared): (Vec<&Row>, Vec<&Row>) = results.rows.iter().partition(|row| row.is_of_built());
    print_simulation("Simulation", &compared);
    if compared.iter().any(|row| row.figures.contains_key(&Simulator::SimPy)) {
        println!("\nSimPy runs for a tenth of the time, and counts the transitions that its work takes in PDEVS.");
    }
    print_figure("Compilation and set-up, ms", &compared, |figures| 1e3 * figures.seconds.prepare());
    print_figure("Peak memory, MB", &compared, |figures| figures.megabytes);
    print_simulation("Built simulators", &built);
    print_figure("Built simulators: compilation and set-up, ms", &built, |figures| 1e3 * figures.seconds.prepare());
}

fn print_simulation(title: &str, rows: &[&Row]) {
    let simulators = simulators_in(rows);
    let peers = || simulators.iter().filter(|&&simulator| simulator != Simulator::Compsim);
    let mut head = vec!["Workload".to_owned(), "Transitions".to_owned()];
    head.extend(simulators.iter().map(|simulator| simulator.name().to_owned()));
    head.extend(peers().map(|peer| format!("vs {}", peer.name())));
    let line = |row: &&Row| {
        let own = row.figures[&Simulator::Compsim];
        let mut cells = vec![row.workload.model.name(), grouped(own.transitions)];
        cells.extend(simulators.iter().map(|simulator| cell(row, simulator, Figures::nanoseconds_each)));
        cells.extend(peers().map(|peer| cell(row, peer, |peer| peer.nanoseconds_each() / own.nanoseconds_each())));
        cells
    };
    let title = format!("{title}, ns per transition; a ratio above 1 means that `compsim run` is faster");
    print_table(&title, head, rows.iter().map(line).collect(), 1);
}

fn print_figure(title: &str, rows: &[&Row], figure: fn(Figures) -> f64) {
    let simulators = simulators_in(rows);
    let head = ["Workload"].into_iter().chain(simulators.iter().map(|simulator| simulator.name()));
    let line = |row: &&Row| {
        let cells = simulators.iter().map(|simulator| cell(row, simulator, figure));
        [row.workload.model.name()].into_iter().chain(cells).collect()
    };
    print_table(title, head.map(String::from).collect(), rows.iter().map(line).collect(), 1);
}

fn simulators_in(rows: &[&Row]) -> BTreeSet<Simulator> {
    rows.iter().flat_map(|row| row.figures.keys().copied()).collect()
}

fn cell(row: &Row, simulator: &Simulator, figure: impl Fn(Figures) -> f64) -> String {
    row.figures.get(simulator).map(|&figures| rounded(figure(figures))).unwrap_or_default()
}

/// Keeps about three digits.
pub fn rounded(number: f64) -> String {
    match number {
        ..9.995 => format!("{number:.2}"),
        ..99.95 => format!("{number:.1}"),
        _ => grouped(number.round() as u64),
    }
}

/// Prints nothing if there are no lines. The columns after `text_columns` are aligned to the right.
pub fn print_table(title: &str, head: Vec<String>, lines: Vec<Vec<String>>, text_columns: usize) {
    if !lines.is_empty() {
        print!("\n### {title}\n\n{}", markdown(head, lines, text_columns));
    }
}

fn markdown(head: Vec<String>, mut lines: Vec<Vec<String>>, text_columns: usize) -> String {
    let width =
        |column: usize| lines.iter().chain([&head]).map(|line| line[column].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..head.len()).map(width).collect();
    let rule = |(column, width): (usize, &usize)| "-".repeat(width - 1) + if column < text_columns { "-" } else { ":" };
    lines.splice(0..0, [head, widths.iter().enumerate().map(rule).collect()]);
    let padded = |(column, text): (usize, &String)| {
        let width = widths[column];
        if column < text_columns { format!("| {text:width$} ") } else { format!("| {text:>width$} ") }
    };
    lines.iter().map(|line| line.iter().enumerate().map(padded).collect::<String>() + "|\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_lines_up_as_text_too() {
        let line = |cells: [&str; 2]| cells.map(String::from).to_vec();
        let table = markdown(line(["Name", "ns"]), vec![line(["HI 2×2", "1.50"])], 1);
        assert_eq!(table, "| Name   |   ns |\n| ------ | ---: |\n| HI 2×2 | 1.50 |\n");
    }

    #[test]
    fn numbers_keep_three_digits() {
        assert_eq!([0.123, 9.999, 12.34, 1634.6].map(rounded), ["0.12", "10.0", "12.3", "1,635"]);
    }
}
