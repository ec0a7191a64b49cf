NAME_FUNCTION double name_law_$NUMBER(name_place place) {
    // Each value, and the probability of it and all before it.
    static const double steps[$COUNT][2] = {
        $STEPS};
    long low = 0, high = $COUNT - 1;
    while (low < high) {
        long middle = low + (high - low) / 2;
        if (steps[middle][1] < place.below) low = middle + 1;
        else high = middle;
    }
    return steps[low][0];
}
