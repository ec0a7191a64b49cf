//! Choosing a polynomial's terms greedily, by their products with the residuals.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::least_squares::LeastSquares;
use super::terms::{Columns, Polynomial, Term, dot};

/// The time of a fit grows as the square of this, and more terms gain little.
const MOST_TERMS: usize = 192;
/// A round adds up to one term for every so many that are taken, and at least half this number.
const TERMS_TO_ONE_MORE: usize = 8;
/// Products are tried among so many inputs, those that matter most.
const MOST_INTERACTING: usize = 32;

/// A term that may be added.
struct Candidate {
    term: Term,
    /// What it would have gained when it was last scored, or before that what the term next to it did gain. The
    /// residuals shrink, so an old score is high, and brings the term up to be scored again.
    score: f64,
}

/// A term that did not gain enough. It is a candidate again once the sum of squares has halved.
struct Refused {
    term: Term,
    sum_of_squares: f64,
}

struct Selection<'a> {
    columns: &'a Columns<'a>,
    fit: LeastSquares,
    terms: Vec<Term>,
    candidates: Vec<Candidate>,
    refused: Vec<Refused>,
    /// Every term that has been a candidate.
    seen: BTreeSet<Term>,
    /// For each input, how much its terms have lowered the sum of squares.
    importance: Vec<f64>,
    log_dimension: f64,
    room: Vec<f64>,
}

/// The polynomial that predicts `values` best at points that it has not seen.
pub(super) fn select(columns: &Columns<'_>, mut values: Vec<f64>) -> Polynomial {
    // The values are brought to a size of 1, so that their squares neither overflow nor vanish.
    let count = values.len() as f64;
    let centre = values.iter().map(|value| value / count).sum::<f64>();
    let unit = values.iter().fold(f64::MIN_POSITIVE, |unit, value| unit.max((value - centre).abs()));
    values.iter_mut().for_each(|value| *value = (*value - centre) / unit);
    // Residuals of a few units in the last place are rounding, which no term can fit.
    let rounding = 4.0 * f64::EPSILON * (1.0 + centre.abs() / unit);

    let mut selection = Selection::new(columns, values);
    let most_terms = MOST_TERMS.min(columns.len() / 2);
    while selection.fit.sum_of_squares() > rounding * rounding * count {
        let taken = selection.terms.len();
        selection.round((taken / TERMS_TO_ONE_MORE).max(TERMS_TO_ONE_MORE / 2).min(most_terms - taken));
        if [taken, most_terms].contains(&selection.terms.len()) {
            break;
        }
    }
    let coefficients = selection.fit.coefficients();
    // There are coefficients only for the first terms, those that predict best.
    let scaled = coefficients.iter().skip(1).map(|coefficient| coefficient * unit);
    let constant = centre + unit * coefficients.first().unwrap_or(&0.0);
    Polynomial { constant, terms: selection.terms.into_iter().zip(scaled).collect() }
}

impl<'a> Selection<'a> {
    fn new(columns: &'a Columns<'a>, values: Vec<f64>) -> Self {
        let dimension = columns.basis.dimension();
        let mut selection = Self {
            columns,
            fit: LeastSquares::new(values),
            terms: Vec::new(),
            candidates: Vec::new(),
            refused: Vec::new(),
            seen: BTreeSet::new(),
            importance: alloc::vec![0.0; dimension],
            log_dimension: libm::log(dimension as f64),
            room: Vec::new(),
        };
        let constant = Term::default();
        selection.fit.try_add(columns.of_term(&constant, &mut selection.room), 0.0);
        for input in 0..dimension {
            selection.propose_along(&constant, input, f64::INFINITY);
        }
        // A product of two inputs may matter where neither does alone.
        for second in 0..dimension.min(MOST_INTERACTING) {
            for first in (0..second).filter_map(|first| constant.raised(first, 1, columns.basis)) {
                selection.propose(first.raised(second, 1, columns.basis), f64::INFINITY);
            }
        }
        selection
    }

    fn propose(&mut self, term: Option<Term>, score: f64) {
        if let Some(term) = term.filter(|term| self.seen.insert(term.clone())) {
            self.candidates.push(Candidate { term, score });
        }
    }

    /// The next two degrees, since a model that is even or odd in an input skips every other one.
    fn propose_along(&mut self, term: &Term, input: usize, score: f64) {
        for by in [1, 2] {
            self.propose(term.raised(input, by, self.columns.basis), score);
        }
    }

    /// Adds up to `most` of the best candidates, and proposes the terms next to those.
    fn round(&mut self, most: usize) {
        let sum_of_squares = self.fit.sum_of_squares();
        let woken = self.refused.extract_if(.., |refused| 2.0 * sum_of_squares < refused.sum_of_squares);
        self.candidates.extend(woken.map(|refused| Candidate { term: refused.term, score: refused.sum_of_squares }));

        let best = self.take_best(most);
        let added: Vec<Candidate> = best.into_iter().filter_map(|candidate| self.try_add(candidate.term)).collect();

        let mut inputs: Vec<usize> = (0..self.importance.len()).collect();
        inputs.sort_by(|&a, &b| self.importance[b].total_cmp(&self.importance[a]));
        inputs.truncate(MOST_INTERACTING);
        for Candidate { term, score } in added {
            for input in term.0.iter().map(|factor| factor.input).chain(inputs.iter().copied()) {
                self.propose_along(&term, input, score);
            }
        }
    }

    /// Scores the most promising candidates against the residuals, and removes up to `most` of the best.
    fn take_best(&mut self, most: usize) -> Vec<Candidate> {
        let by_score = |a: &Candidate, b: &Candidate| b.score.total_cmp(&a.score);
        self.candidates.sort_by(by_score);
        let unscored = self.candidates.partition_point(|candidate| candidate.score == f64::INFINITY);
        let scored = unscored.max(2 * (MOST_TERMS + self.importance.len())).min(self.candidates.len());
        for candidate in &mut self.candidates[..scored] {
            let column = self.columns.of_term(&candidate.term, &mut self.room);
            let product = dot(column, &self.fit.residuals);
            let gain = product * product / dot(column, column).max(f64::MIN_POSITIVE);
            candidate.score = gain / penalty(&candidate.term, self.log_dimension);
        }
        self.candidates[..scored].sort_by(by_score);
        self.candidates.drain(..most.min(scored)).collect()
    }

    /// Adds the term if it earns its penalty, and returns it with what it gained.
    fn try_add(&mut self, term: Term) -> Option<Candidate> {
        let sum_of_squares = self.fit.sum_of_squares();
        let least_gain = penalty(&term, self.log_dimension) * sum_of_squares / self.columns.len() as f64;
        let Some(gain) = self.fit.try_add(self.columns.of_term(&term, &mut self.room), least_gain) else {
            self.refused.push(Refused { term, sum_of_squares });
            return None;
        };
        term.0.iter().for_each(|factor| self.importance[factor.input] += gain);
        self.terms.push(term.clone());
        Some(Candidate { term, score: gain })
    }
}

/// What a term must gain, in mean squares of the residuals. A useless one gains 1 on average. There are more terms of
/// several inputs or of a high degree, so the best of those gain more by chance.
fn penalty(term: &Term, log_dimension: f64) -> f64 {
    let for_inputs = (term.0.len() - 1) as f64 * log_dimension;
    2.0 * (1.0 + for_inputs) + term.total_degree() as f64
}
