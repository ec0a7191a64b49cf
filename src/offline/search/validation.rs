//! The ranges of a design's settings, and which constructions, figures and methods go together.

use clap::ValueEnum;

use super::construction::Ring;
use super::design::{Construction, Design};
use crate::Quantity;
use crate::offline::error::{Error, Result, ensure, name_of};
use crate::offline::merit::Kind;
use crate::offline::merit::size::Size;
use crate::offline::recipe::{Method, check_effort, check_first_dimension};
use crate::points::net::MAX_DIMENSION;

/// An error for a choice that has an `objection`, which lists the choices that have none.
fn allowed<T: ValueEnum + Copy>(what: &str, choice: T, objection: impl Fn(T) -> Option<String>) -> Result<T> {
    let Some(reason) = objection(choice) else { return Ok(choice) };
    let others: Vec<_> =
        T::value_variants().iter().copied().filter(|&other| objection(other).is_none()).map(name_of).collect();
    let (name, others) = (name_of(choice), others.join(", "));
    Err(Error::argument(format_args!("the {what} {name} does not apply, since {reason}: choose among {others}")))
}

impl Design {
    pub(super) fn validate(&self, largest: Size) -> Result<()> {
        let Self { dimension, population, construction, order, .. } = *self;
        let factor = self.criterion.interlacing;
        Quantity::Dimension.check(dimension as u64, 1, MAX_DIMENSION as u64 / u64::from(factor.clamp(1, 64)))?;
        self.check_figure()?;
        self.criterion.check(dimension, largest)?;
        if self.criterion.kind != Kind::T {
            self.criterion.weights.check_positive(dimension)?;
        }
        // Evolution needs two parents.
        check_effort(self.effort.unwrap_or(1), population, 2)?;
        check_first_dimension(self.min_dimension.unwrap_or(1), dimension)?;
        ensure!(
            construction == Construction::Polynomial || (order == 1 && self.modulus.is_none()),
            "a modulus and a higher order belong to polynomial lattice rules: drop them, or use that construction"
        );
        ensure!(
            construction == Construction::Scramble || self.base.is_none(),
            "only a scramble has a base: drop it, or use that construction"
        );
        match largest {
            Size::Lattice(_) => {
                ensure!(factor == 1, "a lattice has no digits to interlace: use the polynomial construction");
            }
            Size::Net(columns) => {
                let digits = self.digits();
                ensure!(
                    digits >= columns,
                    "{digits} digits cannot tell 2^{columns} points apart: give {columns} to 64"
                );
            }
        }
        Ok(())
    }

    fn check_figure(&self) -> Result<()> {
        allowed("figure", self.criterion.kind, |kind| self.objection_to_figure(kind).map(str::to_owned)).map(drop)
    }

    fn objection_to_figure(&self, kind: Kind) -> Option<&'static str> {
        let (is_interlaced, is_goda) = (self.criterion.interlacing > 1, matches!(kind, Kind::Ia | Kind::Ib | Kind::Ic));
        match self.construction {
            Construction::Lattice => (!matches!(kind, Kind::P2 | Kind::PAlpha)).then_some("it is for digital nets"),
            _ if kind.sees_every_digit() => None,
            Construction::Scramble => Some("no left scramble changes it, though another construction does"),
            Construction::Polynomial | Construction::Sobol | Construction::Explicit | Construction::Triangular => {
                if is_interlaced {
                    (!is_goda).then_some("it cannot see what interlacing gains")
                } else {
                    (is_goda && kind != Kind::Ic).then_some("it needs an interlacing factor of 2 or more")
                }
            }
        }
    }

    /// The method asked for, or else the first of these that applies. `ring` is that of the generators.
    pub(super) fn chosen_method(&self, ring: Option<Ring>) -> Result<Method> {
        let objection = |method: Method| self.objection_to_method(method, ring);
        // The transform has plain floats, which a WAFOM soon passes, and a higher-order rule makes it huge.
        let is_fast = self.criterion.kind.formula().is_none() && self.order == 1;
        let preferred = [Method::Row].into_iter().chain(is_fast.then_some(Method::FastCbc));
        let default = || preferred.into_iter().find(|&method| objection(method).is_none()).unwrap_or(Method::MixedCbc);
        allowed("method", self.method.unwrap_or_else(default), objection)
    }

    fn objection_to_method(&self, method: Method, ring: Option<Ring>) -> Option<String> {
        let criterion = &self.criterion;
        let is_plain_wafom =
            criterion.kind.formula().is_some() && criterion.is_one_mean() && criterion.interlacing == 1;
        let reason = match (method, ring) {
            _ if method.is_recipe() && self.construction != Construction::Scramble => "it searches scrambles",
            _ if method.is_recipe() && !(is_plain_wafom && criterion.weights.is_product()) => {
                "it takes a WAFOM with product weights, its own norm and no interlacing"
            }
            (Method::Korobov | Method::RandomKorobov | Method::FastCbc, None) => "it needs a generating vector",
            (Method::FastCbc, _) if !criterion.is_one_mean() => "it takes neither t-values nor another norm",
            (Method::FastCbc, _) if criterion.kind == Kind::WAlpha && criterion.interlacing > 1 => {
                "W_alpha does not split over interlaced components"
            }
            (Method::FastCbc, Some(ring @ Ring::Integers(points))) if !ring.is_cyclic() => {
                return Some(format!("{points} is neither a prime nor a power of one"));
            }
            (Method::FastCbc, Some(ring @ Ring::Polynomials(modulus))) if !ring.is_cyclic() => {
                return Some(format!("the modulus {modulus} is reducible, which the default one is not"));
            }
            (Method::FastCbc, Some(Ring::Polynomials(modulus))) if modulus.ilog2() > 32 => {
                "the modulus is past degree 32"
            }
            _ => return None,
        };
        Some(reason.to_owned())
    }
}
