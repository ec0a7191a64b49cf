//! Coverage function by function. It fails if a member covers under 80% or is far off in silence over 5% of the time, or
//! if a family covers under 93%.

use rayon::prelude::*;

use crate::families::{FAMILIES, Family, MEMBERS, Method, Size};

const SEEDS: u64 = 100;
const OF_NET: [Size; 4] = [Some(8), Some(10), Some(13), None];
/// `Outcomes` takes no tolerance.
const METHODS: [(&str, Method, &[Size]); 4] = [
    ("`Expectation`", Method::Expectation { may_fit: true }, &OF_NET),
    ("with no fit", Method::Expectation { may_fit: false }, &OF_NET),
    ("`Outcomes`", Method::Outcomes, &[Some(8), Some(10), Some(13)]),
    ("`Integrator`", Method::Integrator, &[Some(7), Some(8), Some(10), None]),
];

/// The least coverage of the family at any size, the least of any member, and the most that any is far off.
fn worst(family: Family, method: Method, sizes: &[Size], step: usize) -> [f64; 3] {
    let mut worst = [100f64, 100.0, 0.0];
    for &size in sizes {
        let judge = |number: usize| {
            let (member, first) = (family(number), number as u64 * SEEDS);
            let [covers, far_off] = member.judge(method, size, first..first + SEEDS);
            if covers < 80.0 || far_off > 5.0 {
                eprintln!("{method:?} at {size:?}, {}: {covers:.0}% cover, {far_off:.0}% are far off", member.name);
            }
            [covers, far_off]
        };
        // A polynomial in many inputs takes far longer than these models do.
        let is_slow = method == Method::Expectation { may_fit: true } && family(0).dimension > 16;
        let step = if is_slow { step.max(family(0).dimension / 2) } else { step };
        let members: Vec<_> = (0..MEMBERS).into_par_iter().step_by(step).map(judge).collect();
        worst[0] = worst[0].min(members.iter().map(|own| own[0]).sum::<f64>() / members.len() as f64);
        worst = members.iter().fold(worst, |[mean, least, most], own| [mean, least.min(own[0]), most.max(own[1])]);
    }
    worst
}

/// It takes every `step`th member, of the families that the variable `FAMILY` names, or else of all.
pub fn print_table(step: usize) {
    println!("\n| family | {} |\n|---|---|---|---|---|", METHODS.map(|(name, ..)| name).join(" | "));
    let mut holds = true;
    let only = std::env::var("FAMILY").unwrap_or_default();
    for (name, family) in FAMILIES.into_iter().filter(|(name, _)| only.is_empty() || only.contains(&name[..5])) {
        let cells = METHODS.map(|(_, method, sizes)| {
            let [mean, least, far_off] = worst(family, method, sizes, step);
            holds &= mean >= 92.99 && least >= 79.99 && far_off <= 5.01;
            format!("{mean:.1} / {least:.0} / {far_off:.0}")
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
    assert!(holds, "a family or a member covers too seldom");
}
