//! The laws of a plan's inputs in C. Each distinct law is one function.

use super::c::{Header, lines, numbers};
use crate::Plan;
use crate::base::elementary::LN_SERIES;
use crate::base::number::real::Float;
use crate::plan::law::Law;
use crate::points::normal::cdf;
use crate::transform::Marginal;

pub(super) fn add_laws(header: &mut Header, plan: Plan<&[u32]>) {
    header.require_double(
        "this plan's marginals need 64; fit it to standard normals or uniforms, and convert them yourself",
    );
    let shared = [
        ("IS_NORMAL", if plan.layout().normal { "1" } else { "0" }),
        ("LN_SERIES", &numbers(LN_SERIES)),
        ("TAIL_NUMERATOR", &numbers(cdf::NUMERATOR)),
        ("TAIL_DENOMINATOR", &numbers(cdf::DENOMINATOR)),
    ];
    header.add(include_str!("c/tails.h"), &shared);
    header.add(include_str!("c/marginals.h"), &shared);
    let (laws, mut rows): (Vec<_>, _) = (plan.laws().collect(), String::new());
    for (input, &words) in laws.iter().enumerate() {
        let (law, first_use) = (Law::read(words), laws.iter().position(|&other| other == words).unwrap_or(input));
        if first_use == input {
            add_law(header, law, &input.to_string());
        }
        rows += &header.named(&format!("    {{name_law_{first_use}, {}}},\n", numbers(extremes_f32(law))));
    }
    header.add(include_str!("c/laws.h"), &[("LAWS", &rows)]);
}

fn add_law(header: &mut Header, law: Law<'_>, number: &str) {
    let numbered = ("NUMBER", number);
    match law {
        Law::Formula(marginal) => {
            let words = [numbered, ("TEXT", &marginal.to_string()), ("FIELDS", &fields(&marginal))];
            header.add(include_str!("c/law-formula.h"), &words);
        }
        Law::Family(marginal) => {
            let remedy = "fit the plan to a uniform in its place, and convert that yourself";
            header.add(&format!("#error \"no table holds {marginal}, so C cannot draw it: {remedy}\"\n"), &[]);
        }
        Law::Table(table) => {
            table.add_to(header, &format!("table_{number}_"));
            header.add(include_str!("c/law-table.h"), &[numbered]);
        }
        Law::Counts { scale, location, table } => {
            table.add_to(header, &format!("table_{number}_"));
            let words = [numbered, ("SCALE", &numbers([scale])), ("LOCATION", &numbers([location]))];
            header.add(include_str!("c/law-counts.h"), &words);
        }
        Law::Steps(steps) => {
            let pair = |step: &[u32; 4]| format!("{{{}}}", numbers([0, 1].map(|i| f64::read(step, i))));
            let pairs: Vec<_> = steps.iter().map(pair).collect();
            let words = [numbered, ("COUNT", &pairs.len().to_string()), ("STEPS", &lines(&pairs, 2))];
            header.add(include_str!("c/law-steps.h"), &words);
        }
    }
}

/// The fields of a `name_marginal`.
fn fields(marginal: &Marginal) -> String {
    let [lower, upper] = marginal.support();
    // Infinite bounds are not used as numbers, and C has no literal for them.
    let finite = marginal.numbers.map(|number| if number.is_finite() { number } else { 0.0 });
    let rest = [marginal.scale, marginal.location, lower.next_up(), upper.next_down()];
    format!("{}, {{{}}}, {}", marginal.family as u32, numbers(finite), numbers(rest))
}

fn extremes_f32(law: Law<'_>) -> [f32; 2] {
    let extremes = match law {
        Law::Formula(marginal) => marginal.support().map(|bound| marginal.narrowed(0.5, bound)),
        Law::Table(table) => Law::extremes_f32(&table),
        Law::Counts { .. } | Law::Steps(_) | Law::Family(_) => [f32::MIN, f32::MAX],
    };
    extremes.map(|extreme| extreme.clamp(f32::MIN, f32::MAX))
}
