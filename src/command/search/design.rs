//! From the flags to a design, and from its outcome to a message.

use crate::offline::error::name_of;
use crate::offline::search::{Construction, Design, Method, Solution};

use super::Search;
use crate::command::output::{say, warn};
use crate::command::{Result, flags, net};

impl Search {
    pub(super) fn design(&self) -> Result<Design> {
        let (factor, dimension) = (self.reading.interlace, self.dim.map(|span| span.last as usize));
        let components = dimension.map(|dimension| dimension.saturating_mul(factor as usize));
        let load = |name: &str| self.reading.without_interlacing().load(name, components, None);
        let base = self.base.as_deref().map(load).transpose()?.map(|table| table.matrices);
        let dimension = dimension.or(base.as_ref().map(|base| base.dimension() / factor as usize)).unwrap_or_default();
        let mut design = Design::new(self.construction, dimension, self.sizes.counts().ok_or(super::NO_SIZE)?.range());
        (design.method, design.effort, design.seed, design.base) = (self.method, self.effort, self.seed, base);
        (design.modulus, design.order, design.combine) = (self.modulus, self.higher_order, self.combine);
        (design.min_dimension, design.full_dimension) = (self.first_dimension(), self.full_dim);
        design.population = self.population.unwrap_or(design.population);
        let criterion = &mut design.criterion;
        criterion.kind = self.criterion.unwrap_or(criterion.kind);
        (criterion.weights, criterion.orders) = (self.weights.clone(), self.orders.clone());
        (criterion.alpha, criterion.norm, criterion.interlacing) = (self.alpha, self.norm, factor);
        (criterion.delta, criterion.digits) = (self.delta, self.digits);
        self.warn_of_unused(&design);
        Ok(design)
    }

    fn warn_of_unused(&self, design: &Design) {
        let unused = |applies: bool, names: &[&str], reason: &str| {
            if !applies {
                flags::unused(names, reason);
            }
        };
        let (kind, uses) =
            (design.criterion.kind, |methods: &[Method]| self.method.is_some_and(|own| methods.contains(&own)));
        for flag in ["weights", "alpha", "delta", "orders", "norm"] {
            unused(
                crate::command::merit::flags_of(kind).contains(&flag),
                &[flag],
                &format!("{} does not use it", name_of(kind)),
            );
        }
        unused(false, &["columns", "beat-mean-from", "draw"], "it is for row and the 2024 paper's methods");
        unused(design.base.is_some(), &net::Reading::FLAGS[..3], "there is no --base to read");
        unused(design.construction != Construction::Lattice, &["digits"], "a lattice has none");
        unused(
            design.min_dimension.is_some() || design.points.start() < design.points.end(),
            &["combine"],
            "there is one size",
        );
        unused(uses(&[Method::Evolution]), &["population"], "it is for the evolutionary search");
        unused(self.method.is_none() || uses(&[Method::MixedCbc]), &["full-dim"], "it is for mixed-cbc");
        let is_certain = uses(&[Method::Exhaustive, Method::Korobov, Method::Cbc, Method::FastCbc]);
        unused(!is_certain, &["effort", "seed"], "this method draws nothing");
    }
}

pub(super) fn report(outcome: &Solution) {
    let (design, start) = (&outcome.design, if outcome.cut_short { "cut short: the best so far has " } else { "" });
    let method = design.method.map(name_of).unwrap_or_default();
    let (merit, figure) = (outcome.merit, name_of(design.criterion.kind));
    let merit = if merit.rounding_bound == 0.0 { merit.value.to_string() } else { format!("{merit:.11}") };
    say(format_args!("{start}{figure} {merit}, by {method}"));
    if outcome.at_rounding_limit {
        warn(
            "the search cannot tell figures under 1e-16 apart, so a better result may exist: raise the weights, or lower the size or the smoothness",
        );
    }
}
