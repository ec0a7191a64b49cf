//! Running a design: from its settings to a construction, an objective and an explorer, and back to a point set.

use super::construction::{Explicit, LeftScrambles, Pick, Ring, Rule, SobolNumbers, Space, Triangular};
use super::design::{Construction, Design, PointSet, Solution};
use super::evaluator::{self, Objective};
use super::explore::{self, Explorer, Task};
use super::monitor::Monitor;
use crate::offline::construct::{self, polynomial};
use crate::offline::error::{Error, ErrorKind, Result, ensure, name_of};
use crate::offline::merit::Figure;
use crate::offline::merit::size::Size;
use crate::offline::recipe::{Method, Recipe};
use crate::offline::{Matrices, memory};
use crate::points::lattice::rule::{MAX_POINTS, as_power};
use crate::tables::runtime;
use crate::{Lattice, Quantity};

/// A search is refused if it has more steps than this for each thread, which is about half a day.
const MAX_STEPS: f64 = 3e13;
/// The tied choices that CBC follows side by side, for a figure of t-values.
const BRANCHES: usize = 8;
/// Under this, plain floats cannot tell two figures apart.
const ROUNDING_LIMIT: f64 = 1e-16;

impl Design {
    /// Runs the search on the current rayon pool.
    ///
    /// # Errors
    /// At once, if a field is out of range, the construction, the figure and the method do not go together, or
    /// the search would need too much memory or time.
    pub fn run(&self, monitor: &Monitor) -> Result<Solution> {
        let sizes = self.sizes()?;
        let largest = sizes[sizes.len() - 1];
        self.validate(largest)?;
        let ring = self.ring(largest)?;
        let method = self.chosen_method(ring)?;
        let modulus = if let Some(Ring::Polynomials(modulus)) = ring { Some(modulus) } else { None };
        let design = Self { method: Some(method), modulus, ..self.clone() };
        let full = self.full_dimension.map(|full| full.saturating_mul(self.criterion.interlacing as usize));
        let picks = match explore::explorer(method, full) {
            Some(explorer) => design.explore(&*explorer, &*self.space(&sizes, ring)?, &sizes, monitor)?,
            None => design.run_as_recipe(method, monitor)?,
        };
        let (cut_short, points) = (monitor.is_stopped(), design.point_set(&picks)?);
        let merit = design.merit_of(&points)?;
        monitor.advance(1.0);
        let criterion = &self.criterion;
        let is_exact = criterion.kind.counts_rows()
            || (criterion.kind.formula().is_some() && criterion.weights.is_product() && method != Method::FastCbc);
        let at_rounding_limit = !is_exact && merit.value < ROUNDING_LIMIT;
        let parameters = picks.into_iter().map(|pick| pick.parameters).collect();
        Ok(Solution { points, merit, parameters, design, cut_short, at_rounding_limit })
    }

    /// This design's figure of any point set that has its dimension and its sizes, or more.
    ///
    /// # Errors
    /// If it has not, or as [`Criterion::of_net`](crate::offline::merit::Criterion::of_net).
    ///
    /// ```
    /// use prenet::offline::merit::Kind;
    /// use prenet::offline::search::{Construction, Design, PointSet};
    ///
    /// // The sum of the t-values of Sobol's first three coordinates, over 2^1 to 2^10 points.
    /// let mut design = Design::new(Construction::Sobol, 3, 2..=1024);
    /// design.criterion.kind = Kind::T;
    /// assert_eq!(design.merit_of(&PointSet::Net(prenet::tables::sobol::<3>().into()))?.value, 9.0);
    /// # Ok::<(), prenet::offline::Error>(())
    /// ```
    pub fn merit_of(&self, points: &PointSet) -> Result<Figure> {
        let (mut joined, mut count, sizes) = ([0.0; 2], 0, self.sizes()?);
        for dimension in self.min_dimension.unwrap_or(self.dimension).min(self.dimension)..=self.dimension {
            let criterion = self.criterion.within(dimension, self.dimension);
            for size in &sizes {
                let figure = match points {
                    PointSet::Net(net) => criterion.of_net(&net.truncated(dimension, size.points().log2() as u32)?),
                    PointSet::Lattice(lattice) => criterion
                        .of_lattice(lattice.view().with_dimension(dimension)?.with_points(size.points() as u64)?),
                }?;
                if sizes.len() == 1 && self.min_dimension.is_none() {
                    return Ok(figure);
                }
                let ends = [figure.value, figure.value + figure.rounding_bound];
                joined = [0, 1].map(|end| self.combine.join(joined[end], self.combine.scaled(ends[end])));
                count += 1;
            }
        }
        let [value, most] = joined.map(|total| self.combine.figure(total, count));
        Ok(Figure { value, rounding_bound: most - value })
    }

    /// From the smallest.
    fn sizes(&self) -> Result<Vec<Size>> {
        let (first, last) = self.points.clone().into_inner();
        Quantity::Points.check(last, 2, MAX_POINTS)?;
        let (base, levels) = as_power(last);
        let level = (0..=levels).find(|&level| base.pow(level) == first);
        if self.construction == Construction::Lattice {
            let level = level.filter(|_| first == last || Ring::Integers(last).is_cyclic());
            let remedy = || format!("the sizes are {first}..{last}: give one, or two rising powers of one prime");
            let level = level.ok_or_else(|| Error::argument(remedy()))?;
            return Ok((level..=levels).map(|level| Size::Lattice(base.pow(level))).collect());
        }
        let remedy = || {
            format!("the sizes are {first}..{last}: a net takes rising powers of two from 2, and a lattice any number")
        };
        let level = level.filter(|&level| base == 2 && level > 0).ok_or_else(|| Error::argument(remedy()))?;
        Ok((level..=levels).map(Size::Net).collect())
    }

    pub(super) fn digits(&self) -> u32 {
        self.criterion.digits.unwrap_or(if self.criterion.interlacing > 1 || self.order > 1 { 64 } else { 32 })
    }

    fn ring(&self, largest: Size) -> Result<Option<Ring>> {
        let columns = match (largest, self.construction) {
            (Size::Lattice(points), _) => return Ok(Some(Ring::Integers(points))),
            (Size::Net(columns), Construction::Polynomial) => columns,
            (Size::Net(_), Construction::Lattice) => return Err(Error::argument("a lattice has no columns")),
            (Size::Net(_), Construction::Scramble | Construction::Sobol) => return Ok(None),
            (Size::Net(_), Construction::Explicit | Construction::Triangular) => return Ok(None),
        };
        let (order, most) = (self.order, 63 / columns);
        ensure!((1..=most).contains(&order), "the order is {order}: at 2^{columns} points choose one from 1 to {most}");
        let degree = order * columns;
        let least = || (1 << degree | 1..).step_by(2).find(|&modulus| polynomial::is_irreducible(modulus));
        let modulus = self.modulus.or_else(least).unwrap_or(0);
        ensure!(
            modulus.checked_ilog2() == Some(degree),
            "the modulus is {modulus}, and 2^{columns} points at order {order} need degree {degree}: leave it out, or give one such as {}",
            least().unwrap_or(0)
        );
        Ok(Some(Ring::Polynomials(modulus)))
    }

    fn components(&self) -> usize {
        self.dimension * self.criterion.interlacing as usize
    }

    fn space(&self, sizes: &[Size], ring: Option<Ring>) -> Result<Box<dyn Space>> {
        let [least_columns, columns] = [sizes[0], sizes[sizes.len() - 1]].map(|size| size.points().log2() as u32);
        let rows = self.digits().div_ceil(self.criterion.interlacing).max(columns);
        Ok(match (ring, self.construction) {
            (Some(ring), construction) => {
                let starts_with_one = construction == Construction::Lattice || (self.order == 1 && sizes.len() == 1);
                Box::new(Rule { ring, columns, starts_with_one })
            }
            (None, Construction::Lattice | Construction::Polynomial) => {
                return Err(Error::argument("this construction needs a ring for its generators"));
            }
            (_, Construction::Sobol) => Box::new(SobolNumbers::new(self.components(), columns)),
            (_, Construction::Triangular) => Box::new(Triangular::new(self.components(), columns)),
            (_, Construction::Explicit) => {
                let rows = if self.criterion.kind.sees_every_digit() { rows } else { columns };
                Box::new(Explicit { least_columns, columns, rows })
            }
            (_, Construction::Scramble) => {
                let base =
                    self.base.clone().map_or_else(|| runtime::sobol(self.components()).map(Matrices::from), Ok)?;
                let base = base.truncated(self.components(), columns).map_err(|error| error.within("the base net"))?;
                Box::new(LeftScrambles { base: base.with_digits(rows)? })
            }
        })
    }

    fn explore(
        &self,
        explorer: &dyn Explorer,
        space: &dyn Space,
        sizes: &[Size],
        monitor: &Monitor,
    ) -> Result<Vec<Pick>> {
        let (is_fast, factor) = (self.method == Some(Method::FastCbc), self.criterion.interlacing as usize);
        let evaluator =
            |&size: &Size| evaluator::for_size(&self.criterion, self.dimension, size, self.digits(), is_fast);
        let counted = (self.min_dimension.unwrap_or(self.dimension)..self.dimension).map(|first| first * factor);
        let objective =
            Objective::new(sizes.iter().map(evaluator).collect::<Result<_>>()?, self.combine, counted.collect());
        let effort = self.effort.unwrap_or(if self.method == Some(Method::Evolution) { 50 } else { 1000 }).into();
        let (components, population, seed) = (self.components(), self.population, self.seed);
        // Whole numbers tie all the time, and a tie that is broken blindly often costs later.
        let branches = if self.criterion.kind.counts_rows() { BRANCHES } else { 1 };
        let mut task = Task { space, objective, sizes, components, effort, population, branches, seed, monitor };
        self.check_work(explorer, &task)?;
        task.objective.open();
        let mut picks = explorer.run(&task);
        picks.extend((picks.len()..components).map(|j| space.draw(j, seed).1));
        Ok(picks)
    }

    fn check_work(&self, explorer: &dyn Explorer, task: &Task<'_>) -> Result<()> {
        /// What making a candidate costs, however few its points.
        const OVERHEAD: f64 = 200.0;
        let limit = MAX_STEPS * rayon::current_num_threads() as f64;
        let steps = |explorer: &dyn Explorer| explorer.candidates(task) * (task.objective.cost().steps + OVERHEAD);
        if steps(explorer) <= limit {
            return memory::reserve(explorer.bytes(task), "ask for fewer points, or use another method");
        }
        let is_quick = |&method: &Method| {
            Self { method: Some(method), ..self.clone() }.chosen_method(task.space.ring()).is_ok()
                && explore::explorer(method, None).is_some_and(|other| steps(&*other) <= limit)
        };
        let quick: Vec<_> =
            <Method as clap::ValueEnum>::value_variants().iter().copied().filter(is_quick).map(name_of).collect();
        let remedy = if quick.is_empty() {
            "lower the effort or the size".to_owned()
        } else {
            format!("choose among {}", quick.join(", "))
        };
        let amount = Some(steps(explorer))
            .filter(|steps| steps.is_finite())
            .map_or("over 1e308".to_owned(), |steps| format!("about {steps:.0e}"));
        let message = format_args!(
            "this search would take {amount} steps and the limit is {limit:.0e}, half a day on these threads: {remedy}"
        );
        Err(Error::new(ErrorKind::TooLarge, message))
    }

    fn run_as_recipe(&self, method: Method, monitor: &Monitor) -> Result<Vec<Pick>> {
        let mut recipe = Recipe::new(method, self.dimension, self.points.start().ilog2()..=self.points.end().ilog2());
        recipe.criterion = self.criterion.wafom().unwrap_or_default();
        (recipe.effort, recipe.min_dimension) = (self.effort.unwrap_or(recipe.effort), self.min_dimension.unwrap_or(1));
        (recipe.seed, recipe.base) = (self.seed, self.base.clone());
        Ok(recipe.run(monitor)?.matrices.columns().iter().cloned().map(Pick::of_columns).collect())
    }

    fn point_set(&self, picks: &[Pick]) -> Result<PointSet> {
        if self.construction == Construction::Lattice {
            let vector: Vec<u32> = picks.iter().map(|pick| pick.component[0] as u32).collect();
            return Ok(PointSet::Lattice(Lattice::new(&vector, *self.points.end())?.into()));
        }
        let components = Matrices::new(picks.iter().map(|pick| pick.component.clone()).collect(), 64)?;
        Ok(PointSet::Net(construct::interlace(&components, self.criterion.interlacing)?.with_digits(self.digits())?))
    }
}
