//! Describes the rows, without their workloads.

/// A use of the crate. Reports list the groups in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Engines,
    Workers,
    Structures,
}

impl Group {
    /// Returns the filter that selects this group on the command line.
    pub fn get_filter(self) -> &'static str {
        match self {
            Self::Engines => "engines",
            Self::Workers => "workers",
            Self::Structures => "structures",
        }
    }

    /// Returns the group's title, which is also its heading in `docs/performance.md`.
    pub fn get_title(self) -> &'static str {
        match self {
            Self::Engines => "Engines that share globals",
            Self::Workers => "Workers that count",
            Self::Structures => "Other shared structures",
        }
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// One operation that every thread repeats on the same object.
    Operation,
    /// A fixed amount of work, divided among the threads. Its throughput counts `unit`.
    Job { unit: &'static str },
}

#[derive(Clone)]
pub struct RowInfo {
    pub group: Group,
    pub kind: Kind,
    pub name: String,
    pub description: String,
    /// The baselines' names. Variants of one baseline, such as two kinds of mutex, share a name.
    pub baselines: Vec<&'static str>,
    /// Whether the README and the throughput chart show the row.
    pub is_headline: bool,
}

impl RowInfo {
    /// Returns `true` if `filter` is part of the row's name, or is its group's filter.
    pub fn matches_filter(&self, filter: &str) -> bool {
        self.name.contains(filter) || self.group.get_filter() == filter
    }

    /// Returns what the row's throughput counts, as a plural noun.
    pub fn get_unit(&self) -> &'static str {
        match self.kind {
            Kind::Operation => "ops",
            Kind::Job { unit } => unit,
        }
    }

    pub fn format_baselines(&self) -> String {
        let mut names = self.baselines.clone();
        names.dedup();
        names.join(" or ")
    }
}
