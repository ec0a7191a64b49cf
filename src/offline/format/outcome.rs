//! Writing what a design found, with the command that finds it again.

use super::export::{OutputFormat, commented, lattice_text, net_text, refusal};
use crate::offline::Table;
use crate::offline::error::{Result, name_of};
use crate::offline::search::{Construction, Design, PointSet, Solution};

/// The text of a file that holds the outcome's point set. Its comments give the search, the merit, and any
/// generators or direction numbers; JSON has no comments. A C header's names start with `name`.
///
/// # Errors
/// If the format does not hold that kind of point set.
pub fn write_solution(outcome: &Solution, format: OutputFormat, name: &str) -> Result<String> {
    let Solution { design, merit, parameters, cut_short, .. } = outcome;
    let mut notes = vec![format!("search: {}", flags(design)), format!("merit: {merit}")];
    notes.extend(cut_short.then(|| "cut short: the search was stopped early".to_owned()));
    let net = match &outcome.points {
        PointSet::Lattice(lattice) => return lattice_text(lattice.view(), format, name, &notes),
        PointSet::Net(net) => net,
    };
    let spaced = |numbers: &Vec<u64>| numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
    let listed: Vec<String> = parameters.iter().filter(|numbers| !numbers.is_empty()).map(spaced).collect();
    let lines: String = listed.iter().map(|line| format!("{line}\n")).collect();
    let is_plain =
        |construction| design.construction == construction && design.criterion.interlacing == 1 && design.order == 1;
    match format {
        OutputFormat::Plattice if is_plain(Construction::Polynomial) => {
            let (dimension, degree, modulus) = (net.dimension(), net.log2_points(), design.modulus.unwrap_or(0));
            let notes = commented(&notes, "#");
            Ok(format!(
                "# plattice\n{notes}2 # base\n{dimension} # dimensions\n{degree} # degree\n{modulus} # modulus\n{lines}"
            ))
        }
        OutputFormat::Sobol if is_plain(Construction::Sobol) && !listed.is_empty() => {
            Ok(format!("# sobol\n{}{lines}", commented(&notes, "#")))
        }
        OutputFormat::Plattice | OutputFormat::Sobol => {
            Err(refusal(format, "this net", "dnet, whose comments list any generators"))
        }
        _ => {
            notes.extend((!listed.is_empty()).then(|| format!("parameters: {}", listed.join(" / "))));
            net_text(&Table { cut_short: *cut_short, ..net.clone().into() }, format, name, &notes)
        }
    }
}

/// The flags of `prenet search` for each setting that is not the default.
fn flags(design: &Design) -> String {
    fn all(design: &Design) -> Vec<(&'static str, Option<String>)> {
        fn shown(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let criterion = &design.criterion;
        let orders: Vec<_> = criterion.orders.iter().map(usize::to_string).collect();
        vec![
            ("method", design.method.map(name_of)),
            ("weights", shown(Some(&criterion.weights))),
            ("alpha", shown(Some(criterion.alpha))),
            ("interlace", shown(Some(criterion.interlacing))),
            ("digits", shown(criterion.digits)),
            ("delta", shown(criterion.delta)),
            ("orders", Some(orders.join(","))),
            ("norm", shown(criterion.norm)),
            ("combine", Some(name_of(design.combine))),
            ("modulus", shown(design.modulus)),
            ("higher-order", shown(Some(design.order))),
            ("effort", shown(design.effort)),
            ("full-dim", shown(design.full_dimension)),
            ("population", shown(Some(design.population))),
            ("seed", shown(Some(design.seed))),
            ("base", design.base.as_ref().map(|_| "NET".to_owned())),
        ]
    }
    let span = |first: u64, last: u64| if first < last { format!("{first}..{last}") } else { last.to_string() };
    let Design { construction, dimension, points, .. } = design;
    let start = format!(
        "--construction {} --dim {} --points {} --criterion {}",
        name_of(*construction),
        span(design.min_dimension.unwrap_or(*dimension) as u64, *dimension as u64),
        span(*points.start(), *points.end()),
        name_of(design.criterion.kind)
    );
    let usual = all(&Design::new(*construction, *dimension, points.clone()));
    let unusual = all(design).into_iter().filter(|flag| !usual.contains(flag));
    unusual.fold(start, |text, (flag, value)| format!("{text} --{flag} {}", value.unwrap_or_default()))
}
