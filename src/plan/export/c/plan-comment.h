// A plan written by prenet: C99, with no allocation and no library.
//
//     name_sampler sampler;
//     double point[NAME_DIMENSION], weight, sum = 0;
//     name_seed(&sampler, 7, 0);  // a seed, and a replicate of it
//     for (long i = 0; i < 1L << NAME_LOG2_POINTS; i++) {
//         name_next(&sampler, point, &weight);
//         sum += (model(point) - name_offsets[0]) * weight;
//     }
//     double estimate = name_offsets[0] + sum / (1L << NAME_LOG2_POINTS);
//
// The spread of several replicates' estimates gives the error bar. name_next_f32 and
// name_offsets_f32 are the same in float. The bits are those of the Rust crate. The last digits
// may differ if the compiler is told to bend floating-point rules (-ffast-math, or clang's
// -ffp-contract=fast), or computes on the x87, or on AVR.
