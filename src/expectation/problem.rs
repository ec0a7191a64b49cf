//! What a run of an [`Expectation`](super::Expectation) is given.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::points::Map;
use super::settings::Settings;
#[cfg(feature = "polynomial")]
use crate::estimate::inputs::basis::Basis;
use crate::tables::SEQUENCE_DIMENSIONS;
use crate::{Columns, Error, Inputs, Net};

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Inputs(Inputs),
    #[cfg(feature = "alloc")]
    Plan(crate::Plan<Vec<u32>>),
}

/// The way to the tables. Only the tables that these functions name are linked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tables {
    pub(super) extensible: fn(usize) -> Result<Net, Error>,
    /// The `fixed` net of a dimension and a size, if there is one.
    pub(super) fixed: fn(usize, u32) -> Option<Net>,
}

/// Pre-scrambled nets, and the way from them to the inputs.
#[derive(Clone, Copy)]
pub(super) struct Nets<'a> {
    pub(super) extensible: Columns<&'a [u32]>,
    fixed: fn(usize, u32) -> Option<Net>,
    pub(super) map: Map<'a>,
}

impl<'a> Nets<'a> {
    #[cfg(feature = "alloc")]
    pub(super) fn of_plan(plan: &'a crate::Plan<Vec<u32>>) -> Self {
        Self { extensible: Columns::with_net(plan.net(), 0), fixed: |_, _| None, map: Map::Plan(plan.view()) }
    }

    /// The best for 2^`size` points.
    pub(super) fn sized(&self, size: u32) -> Columns<&'a [u32]> {
        (self.fixed)(self.extensible.dimension(), size).map_or(self.extensible, |net| Columns::with_net(net, 0))
    }
}

/// The inputs in the forms that the steps need.
pub(super) struct Problem<'a> {
    nets: Nets<'a>,
    /// The steps from uniforms to inputs of other distributions. They then take the place of the nets' own map.
    #[cfg(feature = "alloc")]
    steps: Option<crate::Plan<Vec<u32>>>,
    /// It is `None` if nothing may be fitted.
    #[cfg(feature = "polynomial")]
    pub(super) basis: Option<Basis>,
}

impl<'a> Problem<'a> {
    #[cfg_attr(not(feature = "polynomial"), expect(unused_variables, reason = "there is nothing to fit"))]
    pub(super) fn new(origin: &'a Origin, tables: Tables, settings: &Settings) -> Result<Self, Error> {
        #[cfg_attr(not(feature = "alloc"), expect(clippy::infallible_destructuring_match))]
        let inputs = match origin {
            Origin::Inputs(inputs) => inputs,
            #[cfg(feature = "alloc")]
            Origin::Plan(plan) => return Ok(Self::on(Nets::of_plan(plan))),
        };
        let (dimension, is_standard) = (inputs.dimension(), matches!(inputs, Inputs::Uniform(_) | Inputs::Normal(_)));
        if !is_standard || dimension == 0 {
            inputs.check_dimension()?;
        }
        let net = (tables.extensible)(dimension.min(SEQUENCE_DIMENSIONS))?;
        let map = if matches!(inputs, Inputs::Normal(_)) { Map::Normal } else { Map::Identity };
        let nets = Nets { extensible: Columns::with_net(net, 0).padded(dimension)?, fixed: tables.fixed, map };

        #[cfg(feature = "alloc")]
        let distribution = if is_standard { None } else { Some(inputs.distribution()?) };
        Ok(Self {
            nets,
            #[cfg(feature = "polynomial")]
            basis: (settings.may_fit && !settings.is_log && dimension <= SEQUENCE_DIMENSIONS).then(|| {
                match (&distribution, map) {
                    (Some(distribution), _) => Basis::of(distribution),
                    (None, Map::Normal) => Basis::of_normals(dimension),
                    (None, _) => Basis::of_uniforms(dimension),
                }
            }),
            #[cfg(feature = "alloc")]
            steps: distribution
                .map(|own| {
                    let is_correlated = !own.factor.is_empty();
                    own.simplified(is_correlated).into_steps(is_correlated, dimension)
                })
                .transpose()?,
        })
    }

    #[cfg(feature = "alloc")]
    fn on(nets: Nets<'a>) -> Self {
        Self {
            nets,
            steps: None,
            #[cfg(feature = "polynomial")]
            basis: None,
        }
    }

    pub(super) fn nets(&self) -> Nets<'_> {
        #[cfg(feature = "alloc")]
        if let Some(steps) = &self.steps {
            return Nets { map: Map::Plan(steps.view()), ..self.nets };
        }
        self.nets
    }
}
