//! A criterion's value on a whole net or lattice.

use super::criterion::{Criterion, Kind};
use super::size::Size;
use super::{Figure, p_alpha_by_size, stream, t_value};
use crate::Lattice;
use crate::base::parallel;
use crate::offline::Matrices;
use crate::offline::error::Result;

impl Criterion {
    /// The figure of all the net's points.
    ///
    /// # Errors
    /// If a setting is out of range, the figure would overflow, or it has too many points or projections to visit.
    ///
    /// ```
    /// use prenet::offline::{Matrices, merit::{Criterion, Kind}};
    ///
    /// let net = Matrices::from(prenet::tables::sobol::<3>()).truncated(3, 6)?.with_digits(10)?;
    /// assert_eq!(format!("{:.5}", Criterion::new(Kind::WAlpha).of_net(&net)?), "1.21717e-1");
    /// # Ok::<(), prenet::offline::Error>(())
    /// ```
    pub fn of_net(&self, net: &Matrices) -> Result<Figure> {
        let (size, last) = (Size::Net(net.log2_points()), net.log2_points() as usize);
        self.check(net.dimension(), size)?;
        if self.is_whole_t() {
            return Ok(Figure::exact(t_value::t_value(net)?.into()));
        }
        if self.kind.counts_rows() {
            let rows = t_value::leading_rows(net);
            return self.over_projections(net.dimension(), |projection| {
                let t = t_value::of_rows(&projection.iter().map(|&j| &rows[j][..]).collect::<Vec<_>>())?;
                Ok(Figure::exact(self.kind.of_t_value(t, net.log2_points(), projection.len())))
            });
        }
        match self.wafom() {
            Some(wafom) if self.is_one_mean() => Ok(wafom.by_size(net)?[last]),
            None if self.is_one_mean() && matches!(self.kind, Kind::P2 | Kind::PAlpha) => {
                Ok(p_alpha_by_size(net, self.smoothness(), &self.weights)?[last])
            }
            _ => self.of_means(net.columns(), size, net.digits()),
        }
    }

    /// The figure of all the lattice's points, with no tent map. It must be P_alpha, with `alpha` = 2, 4, 6 or 8:
    /// the weighted sum, over the dual lattice, of the product of |h|^-`alpha` over its nonzero entries h.
    ///
    /// # Errors
    /// If the figure is not one for lattices, a setting is out of range, or there are too many projections to visit.
    pub fn of_lattice(&self, lattice: Lattice<&[u32]>) -> Result<Figure> {
        let size = Size::Lattice(lattice.points());
        self.check(lattice.dimension(), size)?;
        let coordinates: Vec<_> = lattice.vector().iter().map(|&generator| vec![generator.into()]).collect();
        self.of_means(&coordinates, size, 64)
    }

    fn of_means(&self, coordinates: &[Vec<u64>], size: Size, digits: u32) -> Result<Figure> {
        let terms = self.terms(coordinates.len(), size, digits)?;
        if self.is_one_mean() {
            return stream::whole(coordinates, size, &terms);
        }
        self.over_projections(coordinates.len(), |projection| {
            let own: Vec<_> = projection.iter().map(|&j| coordinates[j].clone()).collect();
            stream::whole(&own, size, &terms.only(projection))
        })
    }

    fn over_projections(&self, dimension: usize, of: impl Fn(&[usize]) -> Result<Figure> + Sync) -> Result<Figure> {
        let ((projections, scales), norm) = (self.weighting(dimension)?, self.norm());
        projections.count(dimension)?;
        let (mut value, mut most, mut least, mut count) = (0.0, 0.0, 0.0, 0.0);
        for last in 0..dimension {
            let weighted = projections.ending_at(last, &scales);
            let figures = parallel::try_map(weighted.len(), |place| of(&weighted[place].0))?;
            for ((_, weight), figure) in weighted.iter().zip(figures) {
                value = norm.join(value, norm.term(*weight, figure.value));
                most = norm.join(most, norm.term(*weight, figure.value + figure.rounding_bound));
                least = norm.join(least, norm.term(*weight, figure.value - figure.rounding_bound));
                count += 1.0;
            }
        }
        super::figure::check_range(most)?;
        let summing = if self.kind.counts_rows() && value.fract() == 0.0 { 0.0 } else { count * f64::EPSILON * value };
        Ok(Figure { value, rounding_bound: (most - value).max(value - least) + summing })
    }
}

impl Kind {
    /// The figure of a projection on `order` coordinates of 2^`log2_points` points, from its t-value.
    pub(crate) fn of_t_value(self, t: u32, log2_points: u32, order: usize) -> f64 {
        if self != Self::Star {
            return t.into();
        }
        let strength = f64::from(log2_points - t);
        let binomials = (0..order).scan(1.0, |next, i| {
            let binomial = *next;
            *next = *next * (strength - i as f64) / (i + 1) as f64;
            Some(binomial)
        });
        binomials.sum::<f64>() / strength.exp2()
    }
}
