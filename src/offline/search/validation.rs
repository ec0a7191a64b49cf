//! Which constructions, figures and methods go together.

use clap::ValueEnum;

use super::construction::Ring;
use super::design::{Construction, Design};
use crate::offline::error::{Error, Result, name_of};
use crate::offline::merit::Kind;
use crate::offline::recipe::Method;

/// An error for a choice that has an `objection`, which lists the choices that have none.
fn allowed<T: ValueEnum + Copy>(what: &str, choice: T, objection: impl Fn(T) -> Option<String>) -> Result<T> {
    let Some(reason) = objection(choice) else { return Ok(choice) };
    let others: Vec<_> = T::value_variants().iter().filter(|&&other| objection(other).is_none()).map(name_of).collect();
    let (name, others) = (name_of(&choice), others.join(", "));
    Err(Error::argument(format_args!("the {what} {name} does not apply, since {reason}: choose among {others}")))
}

impl Design {
    pub(super) fn check_figure(&self) -> Result<()> {
        allowed("figure", self.criterion.kind, |kind| self.objection_to_figure(kind).map(str::to_owned)).map(drop)
    }

    fn objection_to_figure(&self, kind: Kind) -> Option<&'static str> {
        let (is_interlaced, is_goda) = (self.criterion.interlacing > 1, matches!(kind, Kind::Ia | Kind::Ib | Kind::Ic));
        Some(match self.construction {
            Construction::Lattice if matches!(kind, Kind::P2 | Kind::PAlpha) => return None,
            Construction::Lattice => "it is for digital nets",
            _ if kind.sees_every_digit() => return None,
            Construction::Scramble => "no left scramble changes it, though another construction does",
            _ if is_interlaced && !is_goda => "it cannot see what interlacing gains",
            _ if !is_interlaced && is_goda && kind != Kind::Ic => "it needs an interlacing factor of 2 or more",
            _ => return None,
        })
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
