//! The models of the examples folder that the benchmark runs, with their sizes.

/// The names are those of DEVStone's `kind` parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    LI,
    HI,
    HO,
    HOmod,
}

impl Kind {
    pub const ALL: [Kind; 4] = [Kind::LI, Kind::HI, Kind::HO, Kind::HOmod];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    DevStone { kind: Kind, width: u32, depth: u32 },
    Phold { processes: u32, until: u32 },
    Mm1 { until: u32 },
    JobShop { orders: u32 },
    Cellular { side: u32, until: u32 },
}

impl Model {
    /// The stem of its files, for compsim and for adevs.
    pub fn stem(self) -> &'static str {
        match self {
            Model::DevStone { .. } => "devstone",
            Model::Phold { .. } => "phold",
            Model::Mm1 { .. } => "mm1",
            Model::JobShop { .. } => "jobshop",
            Model::Cellular { .. } => "cellular",
        }
    }

    pub fn name(self) -> String {
        match self {
            Model::DevStone { kind, width, depth } => format!("{kind:?} {width}×{depth}"),
            Model::Phold { processes, until } => format!("PHOLD {}, to time {until}", grouped(processes.into())),
            Model::Mm1 { .. } => "M/M/1".into(),
            Model::JobShop { .. } => "Job shop".into(),
            Model::Cellular { side, .. } => format!("Cellular {side}×{side}"),
        }
    }

    /// The flags of `compsim run`, separated by spaces.
    pub fn flags(self) -> String {
        match self {
            Model::DevStone { kind, width, depth } => {
                format!("--set kind={kind:?} --set width={width} --set depth={depth}")
            }
            Model::Phold { processes, until } => format!("--set n={processes} --until {until}"),
            Model::Mm1 { until } => format!("--until {until}"),
            Model::JobShop { orders } => format!("--set source.orders={orders}"),
            Model::Cellular { side, until } => format!("--set side={side} --until {until}"),
        }
    }

    /// The arguments of a peer, separated by spaces.
    pub fn sizes(self) -> String {
        match self {
            Model::DevStone { kind, width, depth } => format!("{kind:?} {width} {depth}"),
            Model::Phold { processes, until } => format!("{processes} {until}"),
            Model::Mm1 { until } => until.to_string(),
            Model::JobShop { orders } => orders.to_string(),
            Model::Cellular { side, until } => format!("{side} {until}"),
        }
    }

    /// Reads a stem and its sizes.
    pub fn parse(words: &[&str]) -> Result<Model, String> {
        let number = |word: &str| word.parse().map_err(|_| format!("`{word}` is no size"));
        Ok(match *words {
            ["devstone", name, width, depth] => {
                let kind = Kind::ALL.into_iter().find(|kind| format!("{kind:?}") == name);
                let kind = kind.ok_or_else(|| format!("`{name}` is no kind of DEVStone"))?;
                Model::DevStone { kind, width: number(width)?, depth: number(depth)? }
            }
            ["phold", processes, until] => Model::Phold { processes: number(processes)?, until: number(until)? },
            ["mm1", until] => Model::Mm1 { until: number(until)? },
            ["jobshop", orders] => Model::JobShop { orders: number(orders)? },
            ["cellular", side, until] => Model::Cellular { side: number(side)?, until: number(until)? },
            _ => return Err(format!("`{}` is no model with its sizes", words.join(" "))),
        })
    }

    /// A tenth of the run, if it ends at a given time.
    pub fn shortened(mut self) -> Model {
        if let Model::Phold { until, .. } | Model::Mm1 { until } | Model::Cellular { until, .. } = &mut self {
            *until = until.div_ceil(10);
        }
        self
    }
}

/// Writes a number with commas between the thousands.
pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::Suite;

    #[test]
    fn a_child_reads_the_model_that_its_parent_wrote() {
        for model in Suite::ALL.into_iter().flat_map(Suite::workloads).map(|workload| workload.model) {
            let line = format!("{} {}", model.stem(), model.sizes());
            assert_eq!(Model::parse(&line.split(' ').collect::<Vec<_>>()), Ok(model));
        }
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([999, 1024, 1_000_000].map(grouped), ["999", "1,024", "1,000,000"]);
    }
}
