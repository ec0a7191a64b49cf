//! Plots, as SVG text.

mod distribution;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::error::{Error, ErrorKind, Result, ensure};
use crate::Outcomes;
use crate::base::error::whole_points;
use crate::fit::{Errors, Report, Verdict};

/// Past this many dots a browser struggles, and the picture is solid anyway.
const MAX_DOTS: usize = 1 << 18;
const PANEL: (u32, u32) = (340, 300);
const LEGEND_ENTRY: (u32, u32) = (220, 20);
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart for colour-blind readers, and three more.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(140, 140, 140),
    RGBColor(102, 51, 153),
    RGBColor(140, 81, 10),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    /// A line through dots.
    Curve,
    /// A plain line.
    Outline,
    /// Dots of this radius.
    Dots(u32),
}

pub(super) struct Series {
    /// The same name has the same colour in every panel. An empty one is left out of the legend.
    pub(super) name: String,
    pub(super) mark: Mark,
    pub(super) points: Vec<(f64, f64)>,
}

pub(super) struct Panel {
    pub(super) title: String,
    pub(super) labels: [String; 2],
    pub(super) series: Vec<Series>,
    /// Whether both axes are 0 to 1, in place of the range of the data.
    pub(super) unit: bool,
}

type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn finite(series: &Series) -> impl Iterator<Item = (f64, f64)> {
    series.points.iter().copied().filter(|(x, y)| x.is_finite() && y.is_finite())
}

/// A tick's value, to a hundredth of its axis's `span`.
fn tick_label(value: f64, span: f64) -> String {
    let place = (span.log10().floor() as i32).saturating_sub(2);
    let rounded: f64 = format!("{}e{place}", (value / 10f64.powi(place)).round() + 0.0).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

impl Series {
    pub(super) fn new(name: impl Into<String>, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.into(), mark, points: points.into_iter().collect() }
    }
}

impl Panel {
    pub(super) fn new(title: impl Into<String>, labels: [impl Into<String>; 2], series: Vec<Series>) -> Self {
        Self { title: title.into(), labels: labels.map(Into::into), series, unit: false }
    }

    fn range(&self, axis: fn((f64, f64)) -> f64) -> std::ops::Range<f64> {
        let values = || self.series.iter().flat_map(finite).map(axis);
        match values().reduce(f64::min).zip(values().reduce(f64::max)) {
            Some((low, high)) if !self.unit => {
                let margin = if high > low { (high - low) / 30.0 } else { 1.0 };
                low - margin..high + margin
            }
            _ => 0.0..1.0,
        }
    }

    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, Shift>, colour_of: impl Fn(&str) -> RGBColor) -> Drawn {
        let mut builder = ChartBuilder::on(area);
        builder
            .caption(&self.title, (FONT, 17))
            .margin(8)
            .margin_right(if self.unit { 50 } else { 12 })
            .x_label_area_size(36)
            .y_label_area_size(46);
        let (across, up) = (self.range(|point| point.0), self.range(|point| point.1));
        let mut chart = builder.build_cartesian_2d(across.clone(), up.clone())?;
        let x_label = |value: &f64| tick_label(*value, across.end - across.start);
        let y_label = |value: &f64| tick_label(*value, up.end - up.start);
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&self.labels[0])
            .y_desc(&self.labels[1])
            .label_style((FONT, 14))
            .x_labels(if x_label(&across.end).len() > 6 { 4 } else { 7 })
            .y_labels(8)
            .max_light_lines(0);
        mesh.bold_line_style(BLACK.mix(0.08)).x_label_formatter(&x_label).y_label_formatter(&y_label).draw()?;
        for series in self.series.iter().rev() {
            let colour = colour_of(&series.name);
            if !matches!(series.mark, Mark::Dots(_)) {
                chart.draw_series(LineSeries::new(finite(series), colour.stroke_width(2)))?;
            }
            let radius = if let Mark::Dots(radius) = series.mark { radius } else { 2 };
            chart.draw_series(
                finite(series)
                    .filter(|_| series.mark != Mark::Outline)
                    .map(|point| Circle::new(point, radius, colour.filled())),
            )?;
        }
        Ok(())
    }
}

/// The panels in rows of `columns`, over one legend.
pub(super) fn grid(panels: &[Panel], columns: usize) -> Result<String> {
    let mut names: Vec<&str> = Vec::new();
    for series in panels.iter().flat_map(|panel| &panel.series) {
        names.extend(Some(series.name.as_str()).filter(|name| !name.is_empty() && !names.contains(name)));
    }
    let colour_of = |name: &str| COLOURS[names.iter().position(|known| *known == name).unwrap_or(0) % COLOURS.len()];
    let columns = columns.min(panels.len()).max(1);
    let rows = panels.len().div_ceil(columns).max(1);
    let (width, height) = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
    let per_row = (width / LEGEND_ENTRY.0) as usize;
    let legend_height = names.len().div_ceil(per_row) as u32 * LEGEND_ENTRY.1 + 10;

    let mut svg = String::new();
    let draw = |svg: &mut String| -> Drawn {
        let root = SVGBackend::with_string(svg, (width, height + legend_height)).into_drawing_area();
        root.fill(&WHITE)?;
        let (charts, legend) = root.split_vertically(height);
        panels
            .iter()
            .zip(charts.split_evenly((rows, columns)))
            .try_for_each(|(panel, area)| panel.draw(&area, colour_of))?;
        for (i, name) in names.iter().enumerate() {
            let (x, y) = (
                (20 + (i % per_row) as u32 * LEGEND_ENTRY.0) as i32,
                (4 + (i / per_row) as u32 * LEGEND_ENTRY.1) as i32,
            );
            legend.draw(&Rectangle::new([(x, y + 3), (x + 18, y + 8)], colour_of(name).filled()))?;
            legend.draw(&Text::new(name.to_string(), (x + 24, y), (FONT, 15)))?;
        }
        root.present()
    };
    draw(&mut svg).map_err(|cause| Error::new(ErrorKind::Io, format_args!("the plot cannot be drawn: {cause}")))?;
    Ok(svg)
}

/// The projections of `points`, which are whole points one after another, on each of the `pairs` of
/// coordinates. Coordinates count from 1, as the labels do.
pub(crate) fn projections(points: &[f64], dimension: usize, pairs: &[(usize, usize)]) -> Result<String> {
    let count = whole_points(points.len(), dimension)?;
    let dots = count.saturating_mul(pairs.len());
    ensure!(
        (1..=MAX_DOTS).contains(&dots) && pairs.len() <= 1024,
        "{} pairs of {count} points were asked for: a plot takes up to 1024 pairs and {MAX_DOTS} dots, so ask for fewer",
        pairs.len()
    );
    let panel = |&(first, second): &(usize, usize)| {
        ensure!(
            [first, second].iter().all(|j| (1..=dimension).contains(j)),
            "the pair is {first},{second}: coordinates are 1 to {dimension}"
        );
        let points = points.chunks_exact(dimension).map(|point| (point[first - 1], point[second - 1]));
        let series = vec![Series::new("", Mark::Dots(if count > 512 { 1 } else { 2 }), points)];
        let labels = [first, second].map(|j| format!("coordinate {j}"));
        Ok(Panel { unit: true, ..Panel::new(format!("{count} points"), labels, series) })
    };
    grid(&pairs.iter().map(panel).collect::<Result<Vec<_>>>()?, if pairs.len() > 9 { 5 } else { 3 })
}

/// A fit's report: which inputs matter, and the error against the number of points.
///
/// # Errors
/// If it cannot be drawn.
///
/// ```
/// use prenet::fit::{Fit, Inputs};
///
/// let fitted = Fit::new(Inputs::Normal(2)).budget(1 << 14).run(|z| (z[0] + z[1]).exp())?;
/// assert!(prenet::offline::plot::report(fitted.report())?.contains("fitted plan"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn report(report: &Report) -> Result<String> {
    let bar = |(input, share): (usize, &f64)| {
        [(-0.35, 0.0), (-0.35, *share), (0.35, *share), (0.35, 0.0)].map(|(x, y)| (input as f64 + x, 100.0 * y))
    };
    let bars = Series::new("", Mark::Outline, report.importance.iter().enumerate().flat_map(bar));
    let curve = |name: &str, error: fn(&Errors) -> f64| {
        Series::new(name, Mark::Curve, report.errors.iter().map(|own| (own.log2_points.into(), error(own).log10())))
    };
    let fitted = (report.verdict == Verdict::Gained).then(|| curve("fitted plan", |errors| errors.fitted));
    let curves = fitted.into_iter().chain([curve("plain plan", |errors| errors.plain)]).collect();
    let panels = [
        Panel::new("Importance", ["input, from 0", "share, %"], vec![bars]),
        Panel::new("Error of one replicate", ["log2 of the number of points", "log10 standard deviation"], curves),
    ];
    grid(&panels, 2)
}

/// A histogram, and the distribution function with its band, for each output.
///
/// # Errors
/// If there are no outputs or over 64, or it cannot be drawn.
///
/// ```
/// let outcomes = prenet::Expectation::new(prenet::Inputs::Normal(2)).budget(1024).outcomes(|z| z[0].max(z[1]))?;
/// assert!(prenet::offline::plot::outcomes(&[outcomes])?.contains("Distribution function"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn outcomes<S: AsRef<[f64]>>(outputs: &[Outcomes<f64, S>]) -> Result<String> {
    const MOST_OUTPUTS: usize = 64;
    let count = outputs.len();
    ensure!((1..=MOST_OUTPUTS).contains(&count), "there are {count} outputs: a plot takes 1 to {MOST_OUTPUTS}");
    let mut panels = Vec::new();
    for (number, own) in outputs.iter().enumerate() {
        let label = if count == 1 { "value".to_owned() } else { format!("output {number}") };
        panels.push(Panel::new("Histogram", [label.as_str(), "share, %"], vec![distribution::histogram(own)?]));
        panels.push(Panel::new(
            "Distribution function",
            [label.as_str(), "probability"],
            distribution::function_and_band(own)?,
        ));
    }
    grid(&panels, 2)
}
