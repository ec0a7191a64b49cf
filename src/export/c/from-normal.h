static inline double name_unbounded_quantile(const name_marginal *marginal, double z) {
    z = z < -37 ? -37 : z > 37 ? 37 : z;
    if (marginal->family == 2 || marginal->family == 3) return name_scaled(marginal, z);
    double tail = name_upper_tail(z < 0 ? -z : z);
    return z > 0 ? name_between(marginal, 1 - tail, tail) : name_between(marginal, tail, 1 - tail);
}
