//! What a run of an [`Expectation`](super::Expectation) is given.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::points::{InputPoints, Map};
use super::settings::Settings;
#[cfg(feature = "polynomial")]
use crate::estimate::inputs::basis::Basis;
use crate::{Error, Inputs, Net};

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Inputs(Inputs),
    #[cfg(feature = "alloc")]
    Plan(crate::Plan<Vec<u32>>),
}

/// The `fixed` net of a dimension and a size, if there is one.
pub(super) type FixedNets = fn(usize, u32) -> Option<Net>;

/// The way to the tables. Only the tables that these functions name are linked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nets {
    pub(super) extensible: fn(usize) -> Result<Net, Error>,
    pub(super) fixed: FixedNets,
}

/// The inputs in the forms that the steps need.
pub(super) struct Problem<'a> {
    points: InputPoints<'a>,
    /// The steps from uniforms to inputs of other distributions. They then take the place of the points' own map.
    #[cfg(feature = "alloc")]
    steps: Option<crate::Plan<Vec<u32>>>,
    pub(super) fixed_nets: Option<FixedNets>,
    /// It is `None` if nothing may be fitted.
    #[cfg(feature = "polynomial")]
    pub(super) basis: Option<Basis>,
    /// It is `None` under a plan.
    #[cfg(feature = "fit")]
    pub(super) inputs: Option<&'a Inputs>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(origin: &'a Origin, nets: Nets, settings: &Settings) -> Result<Self, Error> {
        match origin {
            Origin::Inputs(inputs) => Self::of_inputs(inputs, nets, settings),
            #[cfg(feature = "alloc")]
            Origin::Plan(plan) => Ok(Self::on(InputPoints::of_plan(plan))),
        }
    }

    fn on(points: InputPoints<'a>) -> Self {
        Self {
            points,
            #[cfg(feature = "alloc")]
            steps: None,
            fixed_nets: None,
            #[cfg(feature = "polynomial")]
            basis: None,
            #[cfg(feature = "fit")]
            inputs: None,
        }
    }

    #[cfg_attr(not(feature = "polynomial"), expect(unused_variables, reason = "there is nothing to fit"))]
    fn of_inputs(inputs: &'a Inputs, nets: Nets, settings: &Settings) -> Result<Self, Error> {
        inputs.check_dimension()?;
        let dimension = inputs.dimension();
        let map = if matches!(inputs, Inputs::Normal(_)) { Map::Normal } else { Map::Identity };
        let mut problem = Self::on(InputPoints::new((nets.extensible)(dimension)?, map));
        problem.fixed_nets = (nets.fixed)(dimension, crate::tables::FIXED_SIZES.0).map(|_| nets.fixed);

        #[cfg(feature = "alloc")]
        let is_standard = matches!(inputs, Inputs::Uniform(_) | Inputs::Normal(_));
        #[cfg(feature = "alloc")]
        let distribution = if is_standard { None } else { Some(inputs.distribution()?) };
        #[cfg(feature = "polynomial")]
        if settings.may_fit && !settings.is_log {
            problem.basis = Some(match (&distribution, map) {
                (Some(distribution), _) => Basis::of(distribution),
                (None, Map::Normal) => Basis::of_normals(dimension),
                (None, _) => Basis::of_uniforms(dimension),
            });
        }
        #[cfg(feature = "alloc")]
        if let Some(distribution) = distribution {
            let is_correlated = !distribution.factor.is_empty();
            problem.steps = Some(distribution.simplified(is_correlated).into_steps(is_correlated, dimension)?);
        }
        #[cfg(feature = "fit")]
        {
            problem.inputs = Some(inputs);
        }
        Ok(problem)
    }

    /// The plain points.
    pub(super) fn points(&self) -> InputPoints<'_> {
        #[cfg(feature = "alloc")]
        if let Some(steps) = &self.steps {
            return InputPoints::new(self.points.net, Map::Plan(steps.view()));
        }
        self.points
    }
}
