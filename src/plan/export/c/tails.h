NAME_FUNCTION double name_any_exp(double x) {
    if (x >= -700 && x <= 700) return name_exp(x);
    double root = name_exp(x < -1400 ? -700 : x > 1400 ? 700 : x * 0.5);
    return root * root;
}

// The normal's mass beyond x, from 0 to 40.
NAME_FUNCTION double name_upper_tail(double x) {
    NAME_UNFUSED
    static const double numerator[10] = {$TAIL_NUMERATOR};
    static const double denominator[11] = {$TAIL_DENOMINATOR};
    double rounded = (double)(float)x, rest = (x - rounded) * (x + rounded) * 0.5;
    double correction = 1 - rest * (1 - rest * (0.5 - rest * (1.0 / 6)));
    double ratio = name_horner(numerator, 10, x) / name_horner(denominator, 11, x);
    return ratio * correction * name_any_exp(rounded * rounded * -0.5);
}

// An input's coordinate: a standard normal z or a uniform, with the probabilities below and above it.
typedef struct { double z, below, above; } name_place;

NAME_FUNCTION name_place name_place_of(double x) {
    name_place place = {x, x, 1 - x};
    if ($IS_NORMAL) {
        place.z = x < -37 ? -37 : x > 37 ? 37 : x;
        double tail = name_upper_tail(place.z < 0 ? -place.z : place.z);
        place.below = x > 0 ? 1 - tail : tail;
        place.above = x > 0 ? tail : 1 - tail;
    }
    return place;
}
