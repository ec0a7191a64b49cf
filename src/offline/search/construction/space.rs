//! The one notion of a construction.

use super::ring::Ring;
use crate::base::hash::hash;

/// The free bits of one component.
pub(crate) type Choice = Vec<bool>;

/// A coordinate, before any interlacing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    /// A lattice's generator alone, or a net's columns.
    pub(crate) component: Vec<u64>,
    /// What a table of the construction would list for it: a generator, or direction numbers.
    pub(crate) parameters: Vec<u64>,
}

impl Pick {
    pub(crate) fn of_columns(component: Vec<u64>) -> Self {
        Self { component, parameters: Vec::new() }
    }
}

pub(crate) trait Space: Sync {
    /// The length of a choice for component `j`, from 0.
    fn bits(&self, j: usize) -> usize;

    /// The component that a choice stands for, unless it is not allowed. A good share of the choices must be.
    fn pick(&self, j: usize, choice: &[bool]) -> Option<Pick>;

    /// A choice that is known to be good, for a population to start from.
    fn known(&self, _j: usize) -> Option<Choice> {
        None
    }

    /// Where components come from generators that can be multiplied, their ring.
    fn ring(&self) -> Option<Ring> {
        None
    }

    /// The component of a generator in that ring.
    fn generated(&self, _generator: u64) -> Option<Pick> {
        None
    }

    /// How many choices there are, allowed or not.
    fn count(&self, j: usize) -> f64 {
        (self.bits(j) as f64).exp2()
    }

    /// Choice number `number`, which is below that.
    fn nth(&self, j: usize, number: u64) -> Option<Pick> {
        self.pick(j, &(0..self.bits(j)).map(|bit| number >> bit & 1 == 1).collect::<Choice>())
    }

    /// An allowed choice, uniformly at random.
    fn draw(&self, j: usize, key: u64) -> (Choice, Pick) {
        let mut key = hash(key, j as u64);
        loop {
            let choice: Choice =
                (0..self.bits(j) as u64).map(|bit| hash(key, bit / 64) >> (bit % 64) & 1 == 1).collect();
            if let Some(pick) = self.pick(j, &choice) {
                return (choice, pick);
            }
            key = hash(key, u64::MAX);
        }
    }
}

/// Takes the next `count` bits of a choice, at most 64, as a number whose lowest bit is the first.
pub(super) fn take(choice: &mut &[bool], count: u32) -> u64 {
    let (own, rest) = choice.split_at(count as usize);
    *choice = rest;
    own.iter().rev().fold(0, |number, &bit| number << 1 | u64::from(bit))
}
