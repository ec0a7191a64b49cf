// Each input's law, and the least and the greatest float that it may give.
NAME_TABLE struct {
    double (*at)(name_place);
    float least, most;
} name_laws[NAME_DIMENSION] = {
$LAWS};

NAME_FUNCTION void name_quantiles(double *point) {
    for (int j = 0; j < NAME_DIMENSION; j++) point[j] = name_laws[j].at(name_place_of(point[j]));
}

NAME_FUNCTION void name_quantiles_f32(float *point) {
    for (int j = 0; j < NAME_DIMENSION; j++) {
        float x = (float)name_laws[j].at(name_place_of((double)point[j]));
        point[j] = x < name_laws[j].least ? name_laws[j].least : x > name_laws[j].most ? name_laws[j].most : x;
    }
}
