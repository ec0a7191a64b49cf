NAME_FUNCTION double name_law_$NUMBER(name_place place) {
    return name_table_$NUMBER_between(place.below, place.above);
}
