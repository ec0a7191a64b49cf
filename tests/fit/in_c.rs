//! Exported headers under the C compiler that links Rust programs.

use std::fs;
use std::process::Command;

use prenet::fit::{Fit, Inputs};
use prenet::transform::Marginal;
use prenet::{Plan, PointSource};

#[path = "../data/plan-correlated-v1.rs"]
mod correlated;
#[path = "../data/plan-marginals-v1.rs"]
mod marginals;
#[path = "../data/plan-v1.rs"]
mod standard;

const COUNT: usize = 20_000;
const PROGRAM: &str = r#"#include <stdio.h>
#include "my-plan.h"
#include "other.h"
#include "my-plan.h"
int main(void) {
    my_plan_sampler sampler;
    double point[MY_PLAN_DIMENSION + 1];
    float narrow[MY_PLAN_DIMENSION + 1];
    my_plan_seed(&sampler, 7, 3);
    if (my_plan_seek(&sampler, 1ull << 32) || !my_plan_seek(&sampler, (1ull << 32) - 40000)) return 1;
    for (int i = 0; i < 20000; i++) {
        my_plan_next(&sampler, point, &point[MY_PLAN_DIMENSION]);
        fwrite(point, sizeof point, 1, stdout);
    }
    while (my_plan_next_f32(&sampler, narrow, &narrow[MY_PLAN_DIMENSION])) fwrite(narrow, sizeof narrow, 1, stdout);
    fwrite(my_plan_offsets, sizeof(double), 1, stdout);
    fwrite(my_plan_offsets_f32, sizeof(float), 1, stdout);
    return 0;
}
"#;

fn in_rust(plan: Plan<&[u32]>) -> Vec<u8> {
    let (mut sampler, mut bytes) = (plan.sampler(prenet::Seed::new(7, 3), Vec::new()).unwrap(), Vec::new());
    let (mut point, mut narrow) = (vec![0.0; plan.dimension()], vec![0.0; plan.dimension()]);
    sampler.seek((1 << 32) - 2 * COUNT as u64).unwrap();
    for _ in 0..COUNT {
        let weight = sampler.draw_f64(&mut point).unwrap();
        bytes.extend(point.iter().chain([&weight]).flat_map(|x| x.to_ne_bytes()));
    }
    while let Ok(weight) = sampler.draw_f32(&mut narrow) {
        bytes.extend(narrow.iter().chain([&weight]).flat_map(|x| x.to_ne_bytes()));
    }
    [bytes, plan.offset(0).to_ne_bytes().to_vec(), sampler.offset_f32(0).to_ne_bytes().to_vec()].concat()
}

fn in_c(plan: Plan<&[u32]>, flags: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let files =
        [("main.c", PROGRAM.to_owned()), ("my-plan.h", plan.to_c("my-plan")), ("other.h", standard::PLAN.to_c("2nd"))];
    files.into_iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text)).unwrap();
    let compiled =
        Command::new("cc").current_dir(&folder).args(flags.split(' ')).args(["-o", "main", "main.c"]).output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    Command::new(folder.path().join("main")).output().unwrap().stdout
}

#[test]
fn c_draws_the_same_bits() {
    let families = "uniform:-1,3 log-uniform:0.5,4 normal:1,2 lognormal:0,0.5 truncated-normal:0,1,9,inf exponential:2 \
        weibull:1.5,2 gumbel:2,0.5 triangular:0,0,4";
    let families: Vec<Marginal> = families.split(' ').map(|text| text.parse().unwrap()).collect();
    let plain = [Inputs::Marginals(families), Inputs::Uniform(2)]
        .map(|inputs| Fit::new(inputs).budget(4096).run(|_| 1.0).unwrap());
    let inputs = crate::any_inputs::mixed().0;
    let mixed = Fit::new(inputs).log2_points(6).budget(1 << 14).run(|x| (x[0] / 4.0 + x[13] / 2.0).exp()).unwrap();
    // The second lets the compiler fuse products with sums wherever the header does not forbid it.
    let native = if cfg!(target_arch = "x86_64") { "-O2 -march=native" } else { "-O2" };
    for plan in [standard::PLAN, marginals::PLAN, correlated::PLAN, plain[0].view(), plain[1].view(), mixed.view()] {
        for flags in ["-std=c99 -pedantic -Wall -Wextra -Wdouble-promotion -Werror", native] {
            assert!(in_c(plan, flags) == in_rust(plan), "{plan:?} with {flags}");
        }
    }
}
