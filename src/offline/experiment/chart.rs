//! The files of a study whose results are the curves of its plot.

use super::File;
use crate::offline::error::Result;
use crate::offline::plot::{self, Mark, Panel, Series};

pub(super) fn curve(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::new(name, Mark::Curve, points)
}

/// The logarithms of `values`, one for each size.
pub(super) fn against(name: impl Into<String>, sizes: impl Iterator<Item = u32>, values: &[f64]) -> Series {
    curve(name, sizes.map(f64::from).zip(values.iter().map(|value| value.log10())))
}

/// The value with a share `level` of the `sorted` ones below it.
pub(super) fn quantile(sorted: &[f64], level: f64) -> f64 {
    sorted[((level * sorted.len() as f64) as usize).min(sorted.len() - 1)]
}

pub(super) fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values
}

/// Every point of the panels as CSV, the plot, and the single `figures` if there are any.
pub(super) fn files(name: &str, panels: &[Panel], figures: &[(String, f64)]) -> Result<Vec<File>> {
    let mut csv = "panel,curve,x_axis,x,y_axis,y\n".to_owned();
    for (panel, series) in panels.iter().flat_map(|panel| panel.series.iter().map(move |series| (panel, series))) {
        let [title, curve, x_axis, y_axis] =
            [&panel.title, &series.name, &panel.labels[0], &panel.labels[1]].map(|text| super::field(text));
        csv.extend(series.points.iter().map(|(x, y)| format!("{title},{curve},{x_axis},{x},{y_axis},{y}\n")));
    }
    let lines: String = figures.iter().map(|(figure, value)| format!("{},{value:?}\n", super::field(figure))).collect();
    let summary =
        (!figures.is_empty()).then(|| File::new(format!("{name}-summary.csv"), format!("figure,value\n{lines}")));
    let plot = File::new(format!("{name}.svg"), plot::grid(panels, 3)?);
    Ok([File::new(format!("{name}.csv"), csv), plot].into_iter().chain(summary).collect())
}
