
// ---- The fields, also where a closed form is not finite: on an axis, or where a part overflows ----

CIDG_FUNCTION_ double $_potential(const $_parameters *p, const double position[3], double time) {
    double result[4];
//? DATA
    if (!p->data) return (double)NAN;
//? end
    $_potential_(p, position, time, result);
    return result[0];
}

// G(from, to), less the other E at `middle`. A quotient without a closed form is taken from U itself.
CIDG_RARE_ void $_uphill_(const $_parameters *p, const double from[3], const double to[3],
                          const double middle[3], double time, double uphill[3]) {
    const double way[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    const double scale = $_size_(way, 3) > 0.0 ? $_size_(way, 3) : $_size_(from, 3);
    const double shortest = 1e-5 * (scale > 0.0 ? scale : 1e-3);
    $_discrete_gradient_(p, from, to, time, uphill);
    for (int axis = 0; axis < 3; axis++) {
        if ($_is_finite_(uphill[axis])) continue;
        double a[3], b[3];
        for (int i = 0; i < 3; i++) a[i] = i < axis ? to[i] : from[i], b[i] = i <= axis ? to[i] : from[i];
        if (!$_is_finite_($_potential(p, a, time) + $_potential(p, b, time))) continue;
        if (fabs(way[axis]) < shortest) {
            a[axis] = from[axis] + 0.5 * (way[axis] - shortest);
            b[axis] = from[axis] + 0.5 * (way[axis] + shortest);
        }
        uphill[axis] = ($_potential(p, b, time) - $_potential(p, a, time)) / (b[axis] - a[axis]);
    }
//? ELECTRIC
    double field[3];
    $_electric_field_(p, middle, time, field);
    for (int i = 0; i < 3; i++) uphill[i] -= field[i];
//? else
    (void)middle;
//? end
}

//? VECTOR_POTENTIAL
// A curl without a closed form is the mean of both sides, unless it grows as they close in.
//? end
CIDG_RARE_ void $_field_(const $_parameters *p, const double position[3], double time, double field[3]) {
    $_magnetic_field_(p, position, time, field);
//? VECTOR_POTENTIAL
    for (int axis = 0; axis < 3 && !$_is_finite_($_size_(field, 3)); axis++) {
        const double reach = 1e-30 + 4.0 * CIDG_EPSILON_ * fabs(position[axis]);
        double sides[3][3];
        for (int side = 0; side < 3; side++) {
            double aside[3] = {position[0], position[1], position[2]};
            aside[axis] += reach * (side == 0 ? -1.0 : side == 1 ? 1.0 : 1024.0);
            $_magnetic_field_(p, aside, time, sides[side]);
        }
        if (!($_size_(sides[1], 3) <= 1.5 * $_size_(sides[2], 3))) continue;
        for (int i = 0; i < 3; i++) field[i] = 0.5 * (sides[0][i] + sides[1][i]);
    }
//? end
}

CIDG_FUNCTION_ void $_fields(const $_parameters *p, const double position[3], double time,
                             double electric[3], double magnetic[3]) {
//? DATA
    for (int i = 0; i < 3; i++) electric[i] = magnetic[i] = (double)NAN;
    if (!p->data) return;
//? end
    $_uphill_(p, position, position, position, time, electric);
    for (int i = 0; i < 3; i++) electric[i] = 0.0 - electric[i];
    $_field_(p, position, time, magnetic);
}

CIDG_RARE_ int $_is_regular_(const $_parameters *p, const double position[3], double time) {
    double electric[3], magnetic[3];
    $_fields(p, position, time, electric, magnetic);
    return $_is_finite_($_potential(p, position, time) + $_size_(electric, 3) + $_size_(magnetic, 3));
}
