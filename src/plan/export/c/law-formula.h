// $TEXT
NAME_FUNCTION double name_law_$NUMBER(name_place place) {
    static const name_marginal marginal = {$FIELDS};
    return name_by_formula(&marginal, place);
}
