#include <stdio.h>

#include "spring.h"

int main(void) {
    enum { REPLICATES = 32, POINTS = 1 << SPRING_LOG2_POINTS };
    double x[SPRING_DIMENSION], weight, sum = 0;
    for (int replicate = 0; replicate < REPLICATES; replicate++) {
        spring_sampler sampler;
        spring_seed(&sampler, 7, replicate);
        for (int i = 0; i < POINTS && spring_next(&sampler, x, &weight); i++) {
            double past = x[0] * x[2] / x[1] - 20;
            sum += ((past > 0 ? past : 0) - spring_offsets[0]) * weight;
        }
    }
    printf("%.12f\n", spring_offsets[0] + sum / (REPLICATES * POINTS));
}
