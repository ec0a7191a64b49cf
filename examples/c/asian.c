// Prices the Asian call in C, with the header that the `asian_plan` example writes.

#include <math.h>
#include <stdio.h>

#include "asian.h"

enum { REPLICATES = 32, POINTS = 1 << ASIAN_LOG2_POINTS };

static double call(const double *shocks) {
    const double rate = 0.05, volatility = 0.3, strike = 100, step = 1.0 / ASIAN_DIMENSION;
    double price = 100, total = 0;
    for (int date = 0; date < ASIAN_DIMENSION; date++) {
        price *= exp((rate - volatility * volatility / 2) * step + volatility * sqrt(step) * shocks[date]);
        total += price;
    }
    return exp(-rate) * fmax(total * step - strike, 0);
}

static double replicate_mean(int replicate) {
    asian_sampler sampler;
    double shocks[ASIAN_DIMENSION], weight, sum = 0;
    asian_seed(&sampler, 7, (uint64_t)replicate);
    for (int i = 0; i < POINTS && asian_next(&sampler, shocks, &weight); i++) {
        sum += (call(shocks) - asian_offsets[0]) * weight;
    }
    return asian_offsets[0] + sum / POINTS;
}

int main(void) {
    double means[REPLICATES], mean = 0, squares = 0;
    for (int r = 0; r < REPLICATES; r++) {
        means[r] = replicate_mean(r);
        mean += means[r] / REPLICATES;
    }
    for (int r = 0; r < REPLICATES; r++) squares += (means[r] - mean) * (means[r] - mean);
    // Student's 95% quantile for 31 degrees of freedom.
    double half_width = 2.04 * sqrt(squares / (REPLICATES * (REPLICATES - 1)));
    printf("price %.5f +- %.1e\n", mean, half_width);
    const double known = 8.14406;  // from a long run
    return fabs(mean - known) < 2 * half_width ? 0 : 1;
}
