//! A plan as a C header. Only the steps that the plan has are written.

use std::fmt::LowerExp;

use super::c::{Header, numbers};
use super::laws_header::add_laws;
use crate::Plan;
use crate::plan::float::{FURTHEST, Float, LARGEST_EXPONENT, Real};
use crate::plan::layout::{COLUMNS, Stretch};

pub(super) fn header(plan: Plan<&[u32]>, name: &str) -> String {
    let mut header = Header::new(name, include_str!("c/plan-comment.h"));
    let (net, layout) = (plan.net(), plan.layout());
    let sizes = [("SIZE", &*plan.log2_points().to_string()), ("OUTPUTS", &plan.outputs().max(1).to_string())];
    header.add("#define NAME_LOG2_POINTS $SIZE\n#define NAME_OUTPUTS $OUTPUTS", &sizes);
    let column = |c: u32| net.column(c).unwrap_or_default().iter().map(|&word| word.into()).collect();
    header.add_net(plan.dimension(), &(0..COLUMNS as u32).map(column).collect::<Vec<_>>(), 32);
    if layout.normal || layout.law_steps.is_some() {
        header.add_normals(32);
    }
    if layout.law_steps.is_some() {
        add_laws(&mut header, plan);
    }
    add_map::<f64>(&mut header, plan);
    add_map::<f32>(&mut header, plan);
    header.finish()
}

/// Stored numbers as an initializer's items. One past the range of `f32` has no literal there.
fn reals<'a, T: Float + LowerExp>(stored: impl IntoIterator<Item = &'a Real>) -> String {
    let literal = |value: T| if size_of::<T>() == size_of::<f32>() { value.within(f32::MAX) } else { value };
    numbers(stored.into_iter().map(T::read).map(literal))
}

/// `name_next` in one precision, after the steps that it calls.
fn add_map<T: Float + LowerExp>(header: &mut Header, plan: Plan<&[u32]>) {
    let (layout, mut steps) = (plan.layout(), String::new());
    // C has no empty arrays.
    let for_each_output = |stored: &[Real]| if stored.is_empty() { "0".to_owned() } else { reals::<T>(stored) };
    if layout.stretches > 0 {
        add_stretches::<T>(header, plan);
        steps += "    *weight = name_stretch$F32(point);\n";
    }
    if layout.reflections > 0 {
        let entries = plan.reflections().flat_map(|(scale, vector)| [scale].into_iter().chain(vector));
        let words = [("COUNT", &*layout.reflections.to_string()), ("VECTORS", &reals::<T>(entries))];
        header.add_in::<T>(include_str!("c/reflect.h"), &words);
        steps += "    name_reflect$F32(point);\n";
    }
    if layout.has_factor {
        header.add_in::<T>(include_str!("c/correlate.h"), &[("FACTOR", &reals::<T>(plan.factor()))]);
        steps += "    name_correlate$F32(point);\n";
    }
    if layout.has_limits {
        let limits = reals::<T>(plan.limits().as_flattened());
        let words = [("LIMITS", &*limits), ("ALLOWANCES", &for_each_output(plan.allowances()))];
        header.add_in::<T>(include_str!("c/limit.h"), &words);
        steps += "    name_limit$F32(point);\n";
    }
    if layout.law_steps.is_some() {
        steps += "    name_quantiles$F32(point);\n";
    }
    let first = if layout.normal { "name_normal$F32" } else { "name_uniform$F32" };
    let next = include_str!("c/next.h").replace("$FIRST", first).replace("$STEPS", &steps);
    header.add_in::<T>(&next, &[("OFFSETS", &for_each_output(plan.offsets()))]);
}

fn add_stretches<T: Float + LowerExp>(header: &mut Header, plan: Plan<&[u32]>) {
    let row = |Stretch { coordinate, drift, slope, cubic }: Stretch<T>| {
        format!("    {{{coordinate}, {}}},\n", numbers([drift, slope, cubic]))
    };
    let words = [
        ("COUNT", &*plan.layout().stretches.to_string()),
        ("STRETCHES", &plan.stretches().map(row).collect::<String>()),
        ("FURTHEST", &numbers([FURTHEST])),
        ("LARGEST", &numbers([LARGEST_EXPONENT])),
    ];
    header.add_in::<T>(include_str!("c/stretch.h"), &words);
}
