//! What a run of an [`Expectation`](super::Expectation) is given.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::points::{Map, Normals, Uniforms};
use super::settings::Settings;
#[cfg(feature = "polynomial")]
use crate::estimate::inputs::basis::Basis;
use crate::tables::SEQUENCE_DIMENSIONS;
use crate::{Columns, Error, Inputs, Net};

/// Any but uniforms and normals come with a pointer to their steps, so that only a program that has them links those.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Inputs(Inputs, Option<AddSteps>),
    #[cfg(feature = "alloc")]
    Plan(crate::Plan<Vec<u32>>, fn(&crate::Plan<Vec<u32>>) -> Nets<'_>),
}

type AddSteps = fn(&mut Problem<'_>, &Inputs) -> Result<(), Error>;

impl Origin {
    #[inline(always)]
    pub(super) fn of(inputs: Inputs) -> Self {
        #[cfg(feature = "alloc")]
        if !matches!(inputs, Inputs::Uniform(_) | Inputs::Normal(_)) {
            return Self::Inputs(inputs, Some(|problem, inputs| problem.add_steps(inputs)));
        }
        Self::Inputs(inputs, None)
    }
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
    pub(super) map: &'a dyn Map,
}

impl<'a> Nets<'a> {
    #[cfg(feature = "alloc")]
    pub(super) fn of_plan(plan: &'a crate::Plan<Vec<u32>>) -> Self {
        Self { extensible: Columns::with_net(plan.net(), 0), fixed: |_, _| None, map: plan }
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
    steps: Option<alloc::boxed::Box<dyn Map>>,
    /// It is `None` if nothing may be fitted.
    #[cfg(feature = "polynomial")]
    pub(super) basis: Option<Basis>,
}

impl<'a> Problem<'a> {
    #[cfg_attr(not(feature = "polynomial"), expect(unused_variables, reason = "there is nothing to fit"))]
    pub(super) fn new(origin: &'a Origin, tables: Tables, settings: &Settings) -> Result<Self, Error> {
        let (inputs, add_steps) = match origin {
            Origin::Inputs(inputs, add_steps) => (inputs, add_steps),
            #[cfg(feature = "alloc")]
            Origin::Plan(plan, nets) => return Ok(Self::on(nets(plan))),
        };
        let (dimension, is_normal) = (inputs.dimension(), matches!(inputs, Inputs::Normal(_)));
        if add_steps.is_some() || dimension == 0 {
            inputs.check_dimension()?;
        }
        let extensible =
            Columns::with_net((tables.extensible)(dimension.min(SEQUENCE_DIMENSIONS))?, 0).padded(dimension)?;
        let map: &dyn Map = if is_normal { &Normals } else { &Uniforms };
        let mut problem = Self::on(Nets { extensible, fixed: tables.fixed, map });
        #[cfg(feature = "polynomial")]
        if settings.may_fit && !settings.is_log && dimension <= SEQUENCE_DIMENSIONS {
            problem.basis = Some(if is_normal { Basis::of_normals(dimension) } else { Basis::of_uniforms(dimension) });
        }
        add_steps.map_or(Ok(()), |add_steps| add_steps(&mut problem, inputs))?;
        Ok(problem)
    }

    #[cfg(feature = "alloc")]
    fn add_steps(&mut self, inputs: &Inputs) -> Result<(), Error> {
        let distribution = inputs.distribution()?;
        #[cfg(feature = "polynomial")]
        self.basis.iter_mut().for_each(|basis| *basis = Basis::of(&distribution));
        let is_correlated = !distribution.factor.is_empty();
        let steps = distribution.simplified(is_correlated).into_steps(is_correlated, inputs.dimension())?;
        self.steps = Some(alloc::boxed::Box::new(steps));
        Ok(())
    }

    fn on(nets: Nets<'a>) -> Self {
        Self {
            nets,
            #[cfg(feature = "alloc")]
            steps: None,
            #[cfg(feature = "polynomial")]
            basis: None,
        }
    }

    pub(super) fn nets(&self) -> Nets<'_> {
        #[cfg(feature = "alloc")]
        if let Some(steps) = &self.steps {
            return Nets { map: &**steps, ..self.nets };
        }
        self.nets
    }
}
