static inline double name_unbounded_quantile(const name_marginal *marginal, double p) {
    return name_between(marginal, p, 1 - p);
}
