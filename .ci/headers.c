// Prints the means of a model under the exported headers, and a hash of all the bits that went into them.
// It is C99 and C++11, and runs on AVR, where the simulator shows what it sends to the serial port.

#include <stdio.h>

// Two headers under the default name, and then others.
#include "default-net.h"
#include "default-plan.h"
#include "lattice.h"
#if PRENET_HAS_DOUBLE
#include "spring.h"
#include "laws.h"
#endif

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/sleep.h>
static int put(char c, FILE *stream) {
    (void)stream;
    while (!(UCSR0A & 1 << UDRE0)) {}
    UDR0 = c;
    return 0;
}
static FILE serial = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);
#endif

enum { POINTS = 256 };
static uint32_t hash = 0;

static void take(const void *value, size_t size) {
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const unsigned char *)value)[i]) * 16777619u;
}

// The mean of the sum of a plan's inputs, with its weights, in millionths.
#define PRINT_MEAN(real, plan, next, dimension)               \
    {                                                         \
        plan##_sampler sampler;                               \
        real point[dimension], weight, sum = 0;               \
        plan##_seed(&sampler, 7, 0);                          \
        for (int i = 0; i < POINTS; i++) {                    \
            plan##_##next(&sampler, point, &weight);          \
            take(point, sizeof point);                        \
            take(&weight, sizeof weight);                     \
            for (int j = 0; j < dimension; j++) sum += point[j] * weight; \
        }                                                     \
        printf("=" #plan "_" #next " %ld\n", (long)(sum / POINTS * 1000000)); \
    }

int main(void) {
#ifdef __AVR__
    UCSR0B = 1 << TXEN0;
    stdout = &serial;
#endif
    PRINT_MEAN(float, prenet, next_f32, PRENET_DIMENSION)
#if PRENET_HAS_DOUBLE
    PRINT_MEAN(float, spring, next_f32, SPRING_DIMENSION)
    PRINT_MEAN(double, prenet, next, PRENET_DIMENSION)
    PRINT_MEAN(double, spring, next, SPRING_DIMENSION)
    PRINT_MEAN(double, laws, next, LAWS_DIMENSION)
    PRINT_MEAN(float, laws, next_f32, LAWS_DIMENSION)
#endif
    printf("=hash %lu\n", (unsigned long)hash);
#ifdef __AVR__
    cli();
    sleep_mode();
#endif
    return 0;
}
