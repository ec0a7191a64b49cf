NAME_FUNCTION double name_law_$NUMBER(name_place place) {
    NAME_UNFUSED
    double count = (double)(uint64_t)name_table_$NUMBER_between(place.below, place.above);
    return $LOCATION + $SCALE * count;
}
