// A family, its arguments and four numbers derived from them, its scale and its location, and the values just
// inside its bounds.
typedef struct {
    int family;
    double numbers[8], scale, location, least, most;
} name_marginal;

NAME_FUNCTION double name_twice_atanh(double s) {
    static const double series[11] = {$LN_SERIES};
    return s * name_horner(series, 11, s * s);
}

NAME_FUNCTION double name_ln(double x) {
    NAME_UNFUSED
    int power;
    double mantissa = name_mantissa(x, &power);
    return power * 0.6931471805599453 + name_twice_atanh((mantissa - 1) / (mantissa + 1));
}

// -ln p, where q is 1 - p with the digits that p loses near 1.
NAME_FUNCTION double name_minus_ln(double p, double q) {
    return q > 0.25 ? -name_ln(p) : name_twice_atanh(q / (2 - q));
}

NAME_FUNCTION double name_scaled(const name_marginal *marginal, double z) {
    NAME_UNFUSED
    double x = marginal->numbers[0] + marginal->numbers[1] * z;
    return marginal->family == 3 ? name_any_exp(x) : x;
}

NAME_FUNCTION double name_normal_between(double below, double above) {
    return below <= above ? name_inverse_normal(below) : -name_inverse_normal(above);
}

NAME_FUNCTION double name_rise(double p, double q, double before, double after) {
    NAME_UNFUSED
    return p <= before ? name_sqrt(p * before) : (before + p * after) / (1 + name_sqrt(q * after));
}

// The value with p below it and q above.
NAME_FUNCTION double name_between(const name_marginal *marginal, double p, double q) {
    NAME_UNFUSED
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

NAME_FUNCTION double name_by_formula(const name_marginal *marginal, name_place place) {
    NAME_UNFUSED
    int is_scaled = $IS_NORMAL && (marginal->family == 2 || marginal->family == 3);
    double x = is_scaled ? name_scaled(marginal, place.z) : name_between(marginal, place.below, place.above);
    x = marginal->location + marginal->scale * x;
    return x < marginal->least ? marginal->least : x > marginal->most ? marginal->most : x;
}
