// A family, its arguments and four numbers derived from them, and the values just inside its bounds.
typedef struct {
    int family;
    double numbers[8], least, most;
    float least_f32, most_f32;
} name_marginal;

static const name_marginal name_marginals[NAME_DIMENSION] = {
$MARGINALS};

static inline double name_any_exp(double x) {
    if (x >= -700 && x <= 700) return name_exp(x);
    double root = name_exp(x < -1400 ? -700 : x > 1400 ? 700 : x * 0.5);
    return root * root;
}

static inline double name_twice_atanh(double s) {
    static const double series[11] = {$LN_SERIES};
    return s * name_horner(series, 11, s * s);
}

static inline double name_ln(double x) {
    int power;
    double mantissa = name_mantissa(x, &power);
    return power * 0.6931471805599453 + name_twice_atanh((mantissa - 1) / (mantissa + 1));
}

// -ln p, where q is 1 - p with the digits that p loses near 1.
static inline double name_minus_ln(double p, double q) {
    return q > 0.25 ? -name_ln(p) : name_twice_atanh(q / (2 - q));
}

// The normal's mass beyond x, from 0 to 40.
static inline double name_upper_tail(double x) {
    static const double numerator[10] = {$TAIL_NUMERATOR};
    static const double denominator[11] = {$TAIL_DENOMINATOR};
    double rounded = (double)(float)x, rest = (x - rounded) * (x + rounded) * 0.5;
    double correction = 1 - rest * (1 - rest * (0.5 - rest * (1.0 / 6)));
    double ratio = name_horner(numerator, 10, x) / name_horner(denominator, 11, x);
    return ratio * correction * name_any_exp(rounded * rounded * -0.5);
}

static inline double name_scaled(const name_marginal *marginal, double z) {
    double x = marginal->numbers[0] + marginal->numbers[1] * z;
    return marginal->family == 3 ? name_any_exp(x) : x;
}

static inline double name_normal_between(double below, double above) {
    return below <= above ? name_inverse_normal(below) : -name_inverse_normal(above);
}

static inline double name_rise(double p, double q, double before, double after) {
    return p <= before ? name_sqrt(p * before) : (before + p * after) / (1 + name_sqrt(q * after));
}

// The value with p below it and q above.
static inline double name_between(const name_marginal *marginal, double p, double q) {
    const double *n = marginal->numbers, a = n[0], b = n[1], c = n[2];
    switch (marginal->family) {
    case 0: return p <= q ? a + (b - a) * p : b - (b - a) * q;
    case 1: return p <= q ? a * name_any_exp(n[4] * p) : b * name_any_exp(-n[4] * q);
    case 2:
    case 3: return name_scaled(marginal, name_normal_between(p, q));
    case 4: return name_scaled(marginal, name_normal_between(q * n[4] + p * n[5], q * n[6] + p * n[7]));
    case 5: return name_minus_ln(q, p) / a;
    case 6: return b * name_any_exp(name_ln(name_minus_ln(q, p)) / a);
    case 7: return a - b * name_ln(name_minus_ln(p, q));
    default: return p <= q ? a + (c - a) * name_rise(p, q, n[4], n[5]) : c - (c - a) * name_rise(q, p, n[5], n[4]);
    }
}

static inline double name_unbounded_quantile(const name_marginal *marginal, double x);

static inline double name_quantile(const name_marginal *marginal, double x) {
    x = name_unbounded_quantile(marginal, x);
    return x < marginal->least ? marginal->least : x > marginal->most ? marginal->most : x;
}

static inline float name_quantile_f32(const name_marginal *marginal, float x) {
    x = (float)name_quantile(marginal, (double)x);
    return x < marginal->least_f32 ? marginal->least_f32 : x > marginal->most_f32 ? marginal->most_f32 : x;
}
