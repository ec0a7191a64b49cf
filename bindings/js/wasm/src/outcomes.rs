//! A JavaScript function's values on one net, and the statistics of values that JavaScript keeps.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use prenet::Error;
use prenet::estimate::Warning;

use crate::host::{hand_over, report};
use crate::integrate::{BLOCK, STREAM, hand_over_estimate};
use crate::model::{expectation_of, message, rows};

type Outcomes<'a> = prenet::Outcomes<f64, &'a [f64]>;

/// What JavaScript may ask of the values.
const MEAN: u32 = 0;
const STANDARD_DEVIATION: u32 = 1;
const QUANTILE: u32 = 2;
const SHORTFALL: u32 = 3;
const OF_MEANS: u32 = 4;

const DOUBTS: [Option<Warning>; 4] =
    [None, Some(Warning::TailCutOff), Some(Warning::ConstantInput), Some(Warning::UnsearchedPlan)];

/// Hands over the weights, which may be empty; each output's allowance and the place of its doubt among the
/// [`DOUBTS`]; and then each output's values. The inputs are as for [`expectation_of`].
///
/// # Safety
/// `words` has `len` words, and `text` has `text_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn outcomes(
    words: *const u32,
    len: usize,
    text: *const u8,
    text_len: usize,
    dimension: usize,
    kind: u32,
    seed: u64,
    confidence: f64,
    budget: u64,
) -> bool {
    let work = || -> Result<(), String> {
        // SAFETY: as the caller promises.
        let expectation = unsafe { expectation_of((words, len), (text, text_len), dimension, kind) }?;
        let expectation = expectation.seed(seed).confidence(confidence).budget(budget);
        let outputs = if kind == STREAM {
            expectation.simulate_all_outcomes(crate::stream::run).map_err(message)?
        } else {
            expectation.batch_outcomes(BLOCK, |points| rows(points, dimension)).map_err(message)?
        };
        hand_over(outputs.first().and_then(|first| first.weights()).unwrap_or_default());
        let number = |doubt| DOUBTS.iter().position(|&own| own == doubt).unwrap_or(0) as f64;
        let allowances = outputs.iter().map(|output| output.allowance());
        hand_over(&allowances.flat_map(|(allowance, doubt)| [allowance, number(doubt)]).collect::<Vec<_>>());
        outputs.iter().for_each(|output| hand_over(output.values()));
        Ok(())
    };
    report(work())
}

/// Hands over one statistic of each output, or a function of their means, or else each one's table as text.
///
/// # Safety
/// `sample` has two numbers of allowance for each of the `outputs`, then `count` values for each, and then as many
/// weights if it `is_weighted`. With 0 `replicates` it is one scrambled net.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn statistic(
    sample: *const f64,
    count: usize,
    outputs: usize,
    is_weighted: bool,
    replicates: u32,
    confidence: f64,
    request: u32,
    p: f64,
) -> bool {
    // SAFETY: as the caller promises.
    let sample =
        unsafe { core::slice::from_raw_parts(sample, 2 * outputs + count * (outputs + usize::from(is_weighted))) };
    let (allowances, sample) = sample.split_at(2 * outputs);
    let (values, weights) = sample.split_at(count * outputs);
    let output = |(output, &[allowance, doubt]): (usize, &[f64; 2])| {
        let values = &values[output * count..][..count];
        let own = if replicates == 0 {
            Outcomes::from_scrambled(values)
        } else {
            Outcomes::from_replicates(values, replicates)
        }?;
        let own = if is_weighted { own.weighted(weights)? } else { own };
        own.allowing(allowance, DOUBTS[doubt as usize]).confidence(confidence)
    };
    let outputs = allowances.as_chunks().0.iter().enumerate().map(output).collect::<Result<Vec<_>, _>>();
    report(outputs.and_then(|outputs| answer(&outputs, request, p)))
}

fn answer(outputs: &[Outcomes<'_>], request: u32, p: f64) -> Result<(), Error> {
    if request == OF_MEANS {
        // If the function throws, a NaN ends the work.
        let function = |means: &[f64]| rows(means, means.len()).map_or(f64::NAN, |values| values[0]);
        return Outcomes::of_means(outputs, function).map(hand_over_estimate);
    }
    for output in outputs {
        match request {
            MEAN => hand_over_estimate(output.mean()),
            STANDARD_DEVIATION => hand_over_estimate(output.standard_deviation()),
            QUANTILE => hand_over_estimate(output.quantile(p)?),
            SHORTFALL => hand_over_estimate(output.shortfall(p)?),
            _ => hand_over(output.to_string().as_bytes()),
        }
    }
    Ok(())
}
