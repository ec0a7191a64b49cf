//! Every figure of merit that a search can minimize, under one description.

use clap::ValueEnum;

use super::extended::Extended;
use super::kernel::{Kernel, MAX_DICK, Terms, mask_of};
use super::size::Size;
use super::weights::Projections;
use super::{Formula, Wafom, Weights};
use crate::Quantity;
use crate::base::error::Short;
use crate::offline::error::{Result, ensure};
use crate::offline::memory;

/// The most coordinates interlaced into one.
const MAX_INTERLACING: u32 = 8;

/// A figure of merit. The [module](super) defines each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Kind {
    /// W_M, a bound on the error.
    WafomM,
    /// W_MY, the same with Yoshiki's weights.
    WafomMy,
    /// W_G^2, a bound on the variance under a shift.
    WafomG,
    /// W_GY^2, the same with Yoshiki's weights.
    #[default]
    WafomGy,
    /// P_alpha with alpha = 2, of a net or a lattice.
    P2,
    /// P_alpha, of a net or a lattice.
    PAlpha,
    /// The t-value; with orders, the largest over those projections.
    T,
    /// The weighted sum of the projections' t-values.
    TSum,
    /// The weighted sum of the bounds that those t-values put on the star discrepancy.
    Star,
    /// Niederreiter's R, which also bounds the star discrepancy.
    R,
    /// Goda's first bound on the error of an interlaced net.
    Ia,
    /// His second, for an interlacing factor up to the smoothness.
    Ib,
    /// Goda and Dick's bound on the variance under a scramble before interlacing.
    Ic,
    /// Dick's W_alpha, a bound on the error at smoothness alpha.
    WAlpha,
}

/// What a figure is made of.
#[derive(Clone, Copy, PartialEq)]
enum Family {
    Wafom(Formula),
    TValues,
    /// The mean over the points of some other kernel.
    Kernel,
}

impl Kind {
    /// Its family, and the power of a discrepancy that a projection's figure is.
    fn family_and_power(self) -> (Family, f64) {
        match self {
            Self::WafomM => (Family::Wafom(Formula::M), 1.0),
            Self::WafomMy => (Family::Wafom(Formula::My), 1.0),
            Self::WafomG => (Family::Wafom(Formula::G), 2.0),
            Self::WafomGy => (Family::Wafom(Formula::Gy), 2.0),
            Self::T | Self::TSum | Self::Star => (Family::TValues, 1.0),
            Self::P2 | Self::PAlpha | Self::Ic => (Family::Kernel, 2.0),
            Self::R | Self::Ia | Self::Ib | Self::WAlpha => (Family::Kernel, 1.0),
        }
    }

    /// The formula, if this is a WAFOM.
    pub(crate) fn formula(self) -> Option<Formula> {
        match self.family_and_power().0 {
            Family::Wafom(formula) => Some(formula),
            Family::TValues | Family::Kernel => None,
        }
    }

    /// Whether it is made of t-values, and is no mean over the points.
    pub(crate) fn counts_rows(self) -> bool {
        self.family_and_power().0 == Family::TValues
    }

    /// Whether it looks past a coordinate's first nonzero digit, so that a left scramble changes it.
    pub(crate) fn sees_every_digit(self) -> bool {
        self.formula().is_some() || self == Self::WAlpha
    }

    /// The power of a discrepancy that a projection's figure is, and so its own norm.
    fn power(self) -> f64 {
        self.family_and_power().1
    }
}

/// A figure of merit with its settings. A field that its kind does not read is ignored.
///
/// ```
/// use prenet::offline::merit::{Criterion, Kind};
///
/// let mut p2 = Criterion::new(Kind::P2);
/// p2.weights = "0.7".parse()?;
/// let figure = p2.of_lattice(prenet::Lattice::new(&[1, 46, 30], 101)?)?;
/// assert_eq!(format!("{figure:.6}"), "8.950414e-2");
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Criterion {
    /// The figure.
    pub kind: Kind,
    /// The weights, which are not squared. [`Kind::T`] has none.
    pub weights: Weights,
    /// The smoothness, for P_alpha, IA, IC and W_alpha. The default is 2.
    pub alpha: f64,
    /// The interlacing factor of the net, 1 to 8. IA and IB need 2 or more.
    pub interlacing: u32,
    /// The digits that a WAFOM or W_alpha counts, by default all of the net's. In a search, the net's digits.
    pub digits: Option<u32>,
    /// Ohori's delta, in place of a WAFOM's own.
    pub delta: Option<f64>,
    /// If not empty, t-values are taken of the projections on so many coordinates alone.
    pub orders: Vec<usize>,
    /// The norm q over projections, from 1 to infinity, in place of the figure's own. A projection whose
    /// figure is D^p then adds its weight times D^q; at infinity the largest weight times D is taken.
    pub norm: Option<f64>,
}

/// How the projections' figures make one.
#[derive(Clone, Copy)]
pub(crate) struct Norm {
    exponent: f64,
    pub(crate) is_largest: bool,
}

impl Norm {
    pub(crate) fn term(self, weight: f64, figure: f64) -> f64 {
        weight * if self.exponent == 1.0 { figure } else { libm::pow(figure.max(0.0), self.exponent) }
    }

    pub(crate) fn join(self, total: f64, term: f64) -> f64 {
        if self.is_largest { total.max(term) } else { total + term }
    }
}

impl Criterion {
    /// The figure with equal weights, smoothness 2 and no interlacing.
    pub fn new(kind: Kind) -> Self {
        let (weights, orders) = (Weights::default(), Vec::new());
        Self { kind, weights, alpha: 2.0, interlacing: 1, digits: None, delta: None, orders, norm: None }
    }

    /// The same for the first `dimension` of `whole` coordinates, which have only some of the projections.
    pub(crate) fn within(&self, dimension: usize, whole: usize) -> Self {
        let mut own = self.clone();
        if dimension < whole && !self.is_whole_t() {
            own.weights.projections = self.projections().within(dimension);
            own.orders.clear();
            if self.kind == Kind::T {
                let projections = own.weights.projections;
                own = Self { norm: Some(f64::INFINITY), ..Self::new(Kind::TSum) };
                own.weights.projections = projections;
            }
        }
        own
    }

    fn projections(&self) -> Projections {
        let orders = if self.kind.counts_rows() { &self.orders[..] } else { &[] };
        if self.kind == Kind::T { &Projections::All } else { &self.weights.projections }.of_orders(orders)
    }

    pub(crate) fn wafom(&self) -> Option<Wafom> {
        let formula = self.kind.formula()?;
        Some(Wafom { formula, delta: self.delta, digits: self.digits, weights: self.weights.clone() })
    }

    pub(super) fn smoothness(&self) -> f64 {
        if self.kind == Kind::P2 { 2.0 } else { self.alpha }
    }

    /// Whether it is the t-value of the whole net.
    pub(crate) fn is_whole_t(&self) -> bool {
        self.kind == Kind::T && self.orders.is_empty()
    }

    /// Whether it is one mean over the points, so that projections need not be visited one by one.
    pub(crate) fn is_one_mean(&self) -> bool {
        !self.kind.counts_rows() && self.norm.is_none_or(|norm| norm == self.kind.power())
    }

    pub(crate) fn norm(&self) -> Norm {
        let power = self.kind.power();
        let norm = if self.kind == Kind::T { f64::INFINITY } else { self.norm.unwrap_or(power) };
        Norm { exponent: if norm.is_finite() { norm } else { 1.0 } / power, is_largest: !norm.is_finite() }
    }

    /// The weights on projections, and on the coordinates where those are not inside a kernel.
    pub(crate) fn weighting(&self, dimension: usize) -> Result<(Projections, Vec<f64>)> {
        let coordinates =
            if self.kind == Kind::T { vec![1.0; dimension] } else { self.weights.coordinates(dimension)? };
        let scales = if self.kind.formula().is_some() { vec![1.0; dimension] } else { coordinates };
        Ok((self.projections(), scales))
    }

    /// `Ok` if the settings suit the kind, and the kind suits a point set like this.
    pub(crate) fn check(&self, dimension: usize, size: Size) -> Result<()> {
        let (alpha, factor, is_lattice) = (self.smoothness(), self.interlacing, matches!(size, Size::Lattice(_)));
        let whole = |least: f64| alpha.fract() == 0.0 && (least..=MAX_DICK as f64).contains(&alpha);
        let (fits, range) = match self.kind {
            Kind::P2 | Kind::PAlpha if is_lattice => {
                ([2.0, 4.0, 6.0, 8.0].contains(&alpha), "a lattice's P_alpha has a closed form at 2, 4, 6 and 8")
            }
            _ if is_lattice => {
                return Err(crate::offline::Error::argument(
                    "this figure is for digital nets: a lattice has p2 and p-alpha",
                ));
            }
            Kind::PAlpha => {
                ((1.001..=16.0).contains(&alpha), "choose one from 1.001 to 16, since the sum diverges at 1")
            }
            Kind::Ia => (whole(2.0), "choose a whole number from 2 to 16"),
            Kind::Ic | Kind::WAlpha => (whole(1.0), "choose a whole number from 1 to 16"),
            // These do not read it.
            Kind::WafomM | Kind::WafomMy | Kind::WafomG | Kind::WafomGy | Kind::P2 | Kind::R | Kind::Ib => (true, ""),
            Kind::T | Kind::TSum | Kind::Star => (true, ""),
        };
        ensure!(fits, "alpha is {}: {range}", Short(alpha));
        Quantity::InterlacingFactor.check(factor.into(), 1, MAX_INTERLACING.into())?;
        ensure!(
            factor > 1 || !matches!(self.kind, Kind::Ia | Kind::Ib),
            "ia and ib judge an interlaced net, and the interlacing factor is 1: give one from 2 to {MAX_INTERLACING}"
        );
        Quantity::Digits.check(self.digits.unwrap_or(1).into(), 1, 64)?;
        let norm = self.norm.unwrap_or(1.0);
        ensure!(norm >= 1.0, "the norm is {}: choose one from 1 to inf", Short(norm));
        let most = dimension.min(64);
        let stray = self.orders.iter().find(|order| self.kind.counts_rows() && !(1..=most).contains(order));
        ensure!(stray.is_none(), "the projection order is {}: choose one from 1 to {most}", stray.unwrap_or(&0));
        self.weighting(dimension).map(drop)
    }

    /// The terms of a checked figure that is made of means, for a point set with so many `digits`.
    pub(crate) fn terms(&self, dimension: usize, size: Size, digits: u32) -> Result<Terms> {
        let (projections, scales) = self.weighting(dimension)?;
        let kernels = if let Some(wafom) = self.wafom() {
            memory::reserve(32_768.0 * f64::from(self.interlacing) * dimension as f64, "ask for fewer dimensions")?;
            wafom.digit_weights(dimension, digits)?.iter().map(|weights| self.wafom_kernel(weights)).collect()
        } else {
            vec![self.kernel(size, self.digits.unwrap_or(digits))?]
        };
        Ok(Terms { kernels, scales, projections, less_one: self.kind == Kind::R })
    }

    /// A WAFOM is a product over digits, so an interlaced one splits by component.
    fn wafom_kernel(&self, weights: &[f64]) -> Kernel {
        let factor = self.interlacing;
        let part = |part: u32| {
            let own = (0..).zip(weights).map(|(digit, &weight)| if digit % factor == part { weight } else { 0.0 });
            (mask_of(part, factor), Kernel::digit_products(&own.collect::<Vec<_>>()))
        };
        if factor == 1 {
            Kernel::digit_products(weights)
        } else {
            Kernel::Interlaced { scale: 1.0, parts: (0..factor).map(part).collect() }
        }
    }

    fn kernel(&self, size: Size, digits: u32) -> Result<Kernel> {
        let (alpha, factor) = (self.smoothness() as u32, self.interlacing);
        let least = alpha.min(factor);
        let power = |exponent: u32| libm::scalbn(1.0, exponent as i32);
        let root = |exponent: u32| power(exponent).sqrt();
        Ok(match (self.kind, size) {
            (_, Size::Lattice(points)) => Kernel::fourier_decay(alpha, points),
            (Kind::R, Size::Net(k)) => {
                let term = |zeros: u32| Extended::from(f64::from(if zeros < k { zeros + 1 } else { k + 2 }) / 2.0);
                Kernel::LeadingZeros((0..=64).map(term).collect())
            }
            (Kind::Ia, _) => Kernel::interlaced(factor, root(alpha * (2 * factor - 1)), least - 1, |_| {
                (root(alpha + 2) * (power(least - 1) - 1.0)).into()
            }),
            (Kind::Ib, _) => Kernel::interlaced(factor, 1.0, factor - 1, |part| {
                (power(part) * (1.0 - 1.0 / power(factor - 1))).into()
            }),
            (Kind::Ic, _) => {
                let scale = power(2 * (factor - least) + (2 * factor - 1) * alpha);
                Kernel::interlaced(factor, scale, 2 * least, |_| (power(alpha) * (power(2 * least) - 1.0)).into())
            }
            (Kind::WAlpha, _) => Kernel::Dick { alpha: alpha as usize, digits },
            (Kind::P2 | Kind::PAlpha, _) => Kernel::walsh_decay(self.smoothness(), 1.0),
            (Kind::WafomM | Kind::WafomMy | Kind::WafomG | Kind::WafomGy | Kind::T | Kind::TSum | Kind::Star, _) => {
                return Err(crate::offline::Error::argument("this figure has no one kernel for all coordinates"));
            }
        })
    }
}
