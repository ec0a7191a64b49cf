//! Figures of merit as a table or as JSON.

use crate::offline::merit::{Figure, Histogram, Weights};
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Figure(Figure),
    Whole(u64),
    Real(f64),
}

/// One figure at each size, and its mean over scrambles if it has one.
pub(crate) struct Column {
    pub name: String,
    pub cells: Vec<Cell>,
    pub means: Option<Vec<Cell>>,
}

pub(crate) struct Report {
    pub dimension: usize,
    /// Those of a net in base 2.
    pub digits: Option<u32>,
    pub weights: String,
    /// The number of points at each size.
    pub counts: Vec<u128>,
    pub columns: Vec<Column>,
    /// For each order, a histogram at each size.
    pub projections: Vec<(usize, Vec<Histogram>)>,
}

impl Cell {
    fn short(self) -> String {
        match self {
            Self::Figure(figure) => format!("{figure:.3}"),
            Self::Whole(value) => value.to_string(),
            Self::Real(value) => format!("{value:.3}"),
        }
    }

    /// Every digit, unless rounding leaves few.
    pub(crate) fn in_full(self) -> String {
        match self {
            Self::Figure(figure) if figure.rounding_bound < 1e-10 * figure.value => format!("{:e}", figure.value),
            Self::Figure(figure) => figure.to_string(),
            Self::Whole(value) => value.to_string(),
            Self::Real(value) => value.to_string(),
        }
    }

    fn json(self) -> Value {
        match self {
            Self::Figure(figure) => {
                json!({ "value": figure.is_resolved().then_some(figure.value), "rounding_bound": figure.rounding_bound })
            }
            Self::Whole(value) => json!({ "value": value }),
            Self::Real(value) => json!({ "value": value }),
        }
    }
}

impl Report {
    pub(crate) fn new(dimension: usize, weights: &Weights, counts: Vec<u128>) -> Self {
        Self {
            dimension,
            digits: None,
            weights: weights.to_string(),
            counts,
            columns: Vec::new(),
            projections: Vec::new(),
        }
    }

    /// Each size as it is shown: by its logarithm for a net in base 2.
    fn sizes(&self) -> impl Iterator<Item = u64> {
        self.counts.iter().map(|&count| if self.digits.is_some() { count.ilog2().into() } else { count as u64 })
    }

    pub(crate) fn table(&self) -> String {
        let heading = if self.digits.is_some() { "log2n" } else { "points" };
        let mut columns = vec![(heading.to_owned(), self.sizes().map(|size| size.to_string()).collect::<Vec<_>>())];
        for column in &self.columns {
            let texts = |cells: &[Cell]| cells.iter().map(|cell| cell.short()).collect();
            columns.push((column.name.clone(), texts(&column.cells)));
            columns.extend(column.means.iter().map(|means| ("LMS mean".to_owned(), texts(means))));
        }
        let row = |i: Option<usize>| {
            let cell = |(name, cells): &(String, Vec<String>)| {
                let width = cells.iter().chain([name]).map(String::len).max().unwrap_or(0);
                format!("{:>width$}", i.map_or(name, |i| &cells[i]))
            };
            columns.iter().map(cell).collect::<Vec<_>>().join("  ")
        };
        let digits = self.digits.map(|digits| format!("{digits} digits, ")).unwrap_or_default();
        let mut lines = vec![format!("dimension {}, {digits}weights {}", self.dimension, self.weights), row(None)];
        lines.extend((0..columns[0].1.len()).map(Some).map(row));
        for (order, histograms) in &self.projections {
            lines.push(format!("\nt-values of the projections on {order} coordinates\nlog2n  largest    mean  projections with t = 0, 1, ..."));
            for (size, histogram) in self.sizes().zip(histograms) {
                lines.push(format!(
                    "{size:>5}  {:>7}  {:>6.3}  {:?}",
                    histogram.largest, histogram.mean, histogram.counts
                ));
            }
        }
        lines.join("\n")
    }

    pub(crate) fn json(&self) -> String {
        let size = |(i, size): (usize, u64)| {
            let mut entry =
                if self.digits.is_some() { json!({ "log2_points": size }) } else { json!({ "points": size }) };
            for column in &self.columns {
                entry[&column.name] = column.cells[i].json();
                column.means.iter().for_each(|means| entry[&column.name]["scramble_mean"] = means[i].json());
            }
            let projection = |(order, histograms): &(usize, Vec<Histogram>)| json!({ "order": order, "largest": histograms[i].largest, "mean": histograms[i].mean, "histogram": histograms[i].counts });
            if !self.projections.is_empty() {
                entry["projections"] = self.projections.iter().map(projection).collect();
            }
            entry
        };
        let sizes: Vec<Value> = self.sizes().enumerate().map(size).collect();
        format!(
            "{:#}",
            json!({ "dimension": self.dimension, "digits": self.digits, "weights": self.weights, "sizes": sizes })
        )
    }
}
