//! Computing each figure at each size.

use crate::offline::Matrices;
use crate::offline::error::name_of;
use crate::offline::merit::{self, Criterion, Figure, Histogram, Kind, Wafom};

use super::Merit;
use super::kind::Choice;
use super::report::{Cell, Column, Report};
use crate::command::Result;
use crate::command::output::progress_bar;
use crate::command::sampling::Source;

impl Merit {
    /// `net` is the source cut to the dimension and the largest size, if it is a net in base 2.
    pub(super) fn columns(
        &self,
        choice: Choice,
        source: &Source,
        net: Option<&Matrices>,
        report: &Report,
    ) -> Result<Vec<Column>> {
        let mut means = None;
        let cells = match (choice, source, net) {
            (Choice::Discrepancy, ..) => self.discrepancies(source, &report.counts)?,
            (Choice::DiscrepancyByOrder, ..) => return self.discrepancies_by_order(source, &report.counts),
            (Choice::Criterion(kind), Source::Lattice(lattice), _) => {
                let at = |&count: &u128| {
                    Ok(Cell::Figure(self.criterion(kind).of_lattice(lattice.view().with_points(count as u64)?)?))
                };
                report.counts.iter().map(at).collect::<Result<_>>()?
            }
            (Choice::Criterion(kind), _, Some(net)) => {
                let wafom = self.wafom(kind).filter(|_| !self.is_alone(report));
                means = wafom.map(|wafom| wafom.scramble_mean_by_size(net)).transpose()?.map(|all| kept(&all, report));
                self.of_net(kind, net, report)?
            }
            (Choice::TMean, _, Some(_)) => mean_t_values(report)?,
            _ => return Err(format!("{} is for nets in base 2: ask for the discrepancy", name_of(choice)).into()),
        };
        Ok(vec![Column { name: name_of(choice), cells, means }])
    }

    fn criterion(&self, kind: Kind) -> Criterion {
        let mut criterion = Criterion::new(kind);
        (criterion.weights, criterion.orders) = (self.weights.clone(), self.orders.clone());
        (criterion.alpha, criterion.delta, criterion.digits, criterion.norm) =
            (self.alpha, self.delta, self.digits, self.norm);
        if matches!(kind, Kind::Ia | Kind::Ib | Kind::Ic) {
            criterion.interlacing = self.interlaced.unwrap_or(self.sampling.net.reading.interlace);
            if criterion.interlacing == 1 && kind != Kind::Ic {
                crate::command::output::say("For a net that is interlaced already, --interlaced gives the factor.");
            }
        }
        criterion
    }

    fn wafom(&self, kind: Kind) -> Option<Wafom> {
        let mut wafom = Wafom::new(kind.formula().filter(|_| self.norm.is_none())?);
        (wafom.delta, wafom.digits, wafom.weights) = (self.delta, self.digits, self.weights.clone());
        Some(wafom)
    }

    /// Some figures come for all sizes in one pass.
    fn of_net(&self, kind: Kind, net: &Matrices, report: &Report) -> Result<Vec<Cell>> {
        let alpha = if kind == Kind::P2 { 2.0 } else { self.alpha };
        let at = |count: &u128| {
            let figure = self.criterion(kind).of_net(&net.truncated(net.dimension(), count.ilog2())?)?;
            let is_whole = matches!(kind, Kind::T | Kind::TSum) && figure.rounding_bound == 0.0;
            Ok(if is_whole { Cell::Whole(figure.value as u64) } else { Cell::Figure(figure) })
        };
        let largest = |i: usize| Cell::Whole(histograms(report, i).map(|own| own.largest).max().unwrap_or(0).into());
        match (kind, self.wafom(kind)) {
            (_, Some(wafom)) => Ok(kept(&wafom.by_size(net)?, report)),
            (Kind::P2 | Kind::PAlpha, _) if self.norm.is_none() => {
                Ok(kept(&merit::p_alpha_by_size(net, alpha, &self.weights)?, report))
            }
            (Kind::T, _) if !self.orders.is_empty() => Ok((0..report.counts.len()).map(largest).collect()),
            _ => report.counts.iter().map(at).collect(),
        }
    }

    /// The points that `points` prints for the same flags, and their dimension.
    fn points(&self, source: &Source, counts: &[u128]) -> Result<(Vec<f64>, usize)> {
        if self.alpha.fract() != 0.0 || !(1.0..=4.0).contains(&self.alpha) {
            return Err(format!("alpha is {:?}: the discrepancy takes 1, 2, 3 or 4", self.alpha).into());
        }
        self.sampling.points(source, counts[counts.len() - 1].try_into().unwrap_or(u64::MAX), 17)
    }

    fn discrepancies(&self, source: &Source, counts: &[u128]) -> Result<Vec<Cell>> {
        let (points, dimension) = self.points(source, counts)?;
        let bar = progress_bar(counts.iter().map(|count| (count * (count + 1) / 2) as u64).sum())?;
        let at = |&count: &u128| {
            let (points, progress) = (&points[..dimension * count as usize], |pairs| bar.inc(pairs));
            Ok(Cell::Figure(merit::squared_discrepancy_with(
                points,
                dimension,
                self.alpha as u32,
                self.gamma,
                &progress,
            )?))
        };
        counts.iter().map(at).collect()
    }

    fn discrepancies_by_order(&self, source: &Source, counts: &[u128]) -> Result<Vec<Column>> {
        let (points, dimension) = self.points(source, counts)?;
        let bar = progress_bar(counts.len() as u64)?;
        let at = |&count: &u128| {
            merit::squared_discrepancy_by_order(
                &points[..dimension * count as usize],
                dimension,
                self.alpha as u32,
                self.gamma,
            )
        };
        let by_size = bar.wrap_iter(counts.iter()).map(at).collect::<std::result::Result<Vec<_>, _>>()?;
        let column = |order: usize| Column {
            name: format!("discrepancy-{}", order + 1),
            cells: by_size.iter().map(|parts| Cell::Figure(parts[order])).collect(),
            means: None,
        };
        Ok((0..dimension).map(column).collect())
    }
}

/// Of the figures at every size of a net, those at the report's.
fn kept(figures: &[Figure], report: &Report) -> Vec<Cell> {
    report.counts.iter().map(|count| Cell::Figure(figures[count.ilog2() as usize])).collect()
}

fn histograms(report: &Report, size: usize) -> impl Iterator<Item = &Histogram> {
    report.projections.iter().map(move |(_, histograms)| &histograms[size])
}

fn mean_t_values(report: &Report) -> Result<Vec<Cell>> {
    if report.projections.is_empty() {
        return Err("t-mean is over projections: pass --orders, such as --orders 2,3".into());
    }
    let count = |histogram: &Histogram| histogram.counts.iter().sum::<u64>() as f64;
    let mean = |i: usize| {
        let total: f64 = histograms(report, i).map(|histogram| histogram.mean * count(histogram)).sum();
        Cell::Real(total / histograms(report, i).map(count).sum::<f64>())
    };
    Ok((0..report.counts.len()).map(mean).collect())
}
