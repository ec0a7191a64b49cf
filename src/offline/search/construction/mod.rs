//! What a search can choose. A construction turns a string of bits into one component of a point set,
//! so that every method can list, draw or breed the choices of every construction.

mod explicit;
mod ring;
mod rule;
mod scramble;
mod sobol;
mod space;
mod triangular;

pub(super) use explicit::Explicit;
pub(super) use ring::Ring;
pub(super) use rule::Rule;
pub(super) use scramble::LeftScrambles;
pub(super) use sobol::SobolNumbers;
pub(super) use space::{Choice, Pick, Space};
pub(super) use triangular::Triangular;
