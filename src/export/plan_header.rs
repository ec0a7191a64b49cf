//! A plan as a C header. Only the steps that the plan has are written.

use std::fmt::LowerExp;

use super::c::{Header, PRECISIONS, numbers};
use crate::Plan;
use crate::plan::float::{FURTHEST, Float, LARGEST_EXPONENT};
use crate::plan::layout::{COLUMNS, Finish, marginal};
use crate::transform::Marginal;
use crate::transform::elementary::{EXP_SERIES, LN_2_PARTS, LN_SERIES, SHORT_EXP_SERIES};
use crate::transform::normal::{cdf, exact, fast, single};

pub(super) fn header(plan: Plan<&[u32]>, name: &str) -> String {
    let mut header = Header::new(name, include_str!("c/plan-comment.h"));
    let (net, layout) = (plan.net(), plan.layout());
    let sizes = [("SIZE", &*plan.log2_points().to_string()), ("OUTPUTS", &plan.outputs().max(1).to_string())];
    header.add("#define NAME_LOG2_POINTS $SIZE\n#define NAME_OUTPUTS $OUTPUTS", &sizes);
    let column = |c: u32| net.column(c).unwrap_or_default().iter().map(|&word| word.into()).collect();
    header.add_net(plan.dimension(), &(0..COLUMNS as u32).map(column).collect::<Vec<_>>(), 32);
    header.add(include_str!("c/unfused.h"), &[]);
    if layout.normal || layout.finish == Finish::Marginals {
        add_normals(&mut header);
    }
    if layout.finish == Finish::Marginals {
        add_marginals(&mut header, plan);
    }
    add_map::<f64>(&mut header, plan, PRECISIONS[0]);
    add_map::<f32>(&mut header, plan, PRECISIONS[1]);
    header.add(include_str!("c/unfused-end.h"), &[]);
    header.finish()
}

fn add_normals(header: &mut Header) {
    let rows: Vec<_> = single::ROWS.iter().map(|row| format!("    {{{}}},\n", numbers(*row))).collect();
    let words = [
        ("EXP_SERIES", &*numbers(EXP_SERIES)),
        ("SHORT_SERIES", &numbers(SHORT_EXP_SERIES)),
        ("LN_2_PARTS", &numbers(LN_2_PARTS)),
        ("MINUS_LOG", &numbers(exact::MINUS_LOG)),
        ("CENTRAL", &numbers(exact::CENTRAL.concat())),
        ("NEAR_TAIL", &numbers(exact::NEAR_TAIL.concat())),
        ("FAR_TAIL", &numbers(exact::FAR_TAIL.concat())),
        ("FAST_NUMERATOR", &numbers(fast::NUMERATOR)),
        ("FAST_DENOMINATOR", &numbers(fast::DENOMINATOR)),
        ("REACH", &numbers([fast::REACH])),
        ("ROWS", &rows.concat()),
    ];
    header.add(include_str!("c/normal.h"), &words);
}

fn add_marginals(header: &mut Header, plan: Plan<&[u32]>) {
    let row = |marginal: Marginal| {
        let [lower, upper] = marginal.support();
        // Infinite bounds are not used as numbers, and C has no literal for them.
        let finite = marginal.numbers.map(|number| if number.is_finite() { number } else { 0.0 });
        let (least, most) = (lower as f32, upper as f32);
        let least = if f64::from(least) <= lower { least.next_up() } else { least };
        let most = if f64::from(most) >= upper { most.next_down() } else { most };
        let (inside, narrow) = (
            numbers([lower.next_up(), upper.next_down()]),
            numbers([least, most].map(|it| it.clamp(f32::MIN, f32::MAX))),
        );
        format!("    // {marginal}\n    {{{}, {{{}}}, {inside}, {narrow}}},\n", marginal.family as u32, numbers(finite))
    };
    let rows: String = plan.marginals().iter().map(marginal).map(row).collect();
    let words = [
        ("LN_SERIES", &*numbers(LN_SERIES)),
        ("TAIL_NUMERATOR", &numbers(cdf::NUMERATOR)),
        ("TAIL_DENOMINATOR", &numbers(cdf::DENOMINATOR)),
        ("MARGINALS", &rows),
    ];
    header.add(include_str!("c/marginals.h"), &words);
    header.add(
        if plan.layout().normal { include_str!("c/from-normal.h") } else { include_str!("c/from-uniform.h") },
        &[],
    );
}

/// `name_next` in one precision, after the steps that it calls.
fn add_map<T: Float + LowerExp>(header: &mut Header, plan: Plan<&[u32]>, precision: [(&str, &str); 2]) {
    // A number past the range of `f32` has no literal there.
    let reals = |values: Vec<T>| {
        numbers(values.into_iter().map(|value| if size_of::<T>() == 4 { value.within(f32::MAX) } else { value }))
    };
    let mut add = |template: &str, words: &[(&str, &str)]| header.add(template, &[words, &precision].concat());
    let (layout, mut body) = (plan.layout(), String::from(include_str!("c/next.h")));
    let mut steps = String::new();
    if layout.stretches > 0 {
        let row = |it: crate::plan::layout::Stretch<T>| {
            format!("    {{{}, {}}},\n", it.coordinate, numbers([it.drift, it.slope, it.cubic]))
        };
        let (furthest, largest) = (numbers([FURTHEST]), numbers([LARGEST_EXPONENT]));
        let rows: String = plan.stretches().map(row).collect();
        let words = [
            ("COUNT", &*layout.stretches.to_string()),
            ("STRETCHES", &rows),
            ("FURTHEST", &furthest),
            ("LARGEST", &largest),
        ];
        add(include_str!("c/stretch.h"), &words);
        steps += "    *weight = name_stretch$F32(point);\n";
    }
    if layout.reflections > 0 {
        let entries =
            plan.reflections().flat_map(|(scale, vector)| [scale].into_iter().chain(vector)).map(T::read).collect();
        add(include_str!("c/reflect.h"), &[("COUNT", &layout.reflections.to_string()), ("VECTORS", &reals(entries))]);
        steps += "    name_reflect$F32(point);\n";
    }
    match layout.finish {
        Finish::None => {}
        Finish::Marginals => {
            steps += "    for (int j = 0; j < NAME_DIMENSION; j++) point[j] = name_quantile$F32(&name_marginals[j], point[j]);\n"
        }
        Finish::Covariance => {
            add(include_str!("c/correlate.h"), &[("FACTOR", &reals(plan.factor().iter().map(T::read).collect()))]);
            steps += "    name_correlate$F32(point);\n";
        }
    }
    body = body
        .replace("$FIRST", if layout.normal { "name_normal$F32" } else { "name_uniform$F32" })
        .replace("$STEPS", &steps);
    add(&body, &[("OFFSETS", &reals((0..plan.outputs().max(1)).map(|output| plan.offset_as(output)).collect()))]);
}
