//? LISTS

// ---- Lists ----

CIDG_INLINE_ $_numbers_ $_row_($_numbers_ data, int list, int index) {
    const $_numbers_ numbers = data + (long)data[2 + (int)data[0] + list];
    return numbers + 2 + index * (long)numbers[1];
}
//? end
//? TABLES

// ---- Cubic splines ----
// A table begins with its counts of variables and components, its three strides, and where its three
// axes, its coefficients, its holes and its end are. An axis has its count of cells, its period or 0,
// its density, its nodes, and 16 numbers for each cell: its four B-splines, power by power.

// A place on an axis, less so many turns of the period.
typedef struct { int cell; double x, turns; } $_spot_;

CIDG_INLINE_ double $_share_($_numbers_ axis, int cell, double x) {
    return (x - axis[3 + cell]) / (axis[4 + cell] - axis[3 + cell]);
}

// Says whether x is on the axis, but for the rounding of a unit's conversion.
CIDG_INLINE_ int $_locate_($_numbers_ axis, double x, $_spot_ *spot) {
    const $_numbers_ nodes = axis + 3;
    int low = 0, high = (int)axis[0] - 1;
    spot->turns = axis[1] > 0.0 ? floor((x - nodes[0]) * (1.0 / axis[1])) : 0.0;
    spot->x = x = fma(-spot->turns, axis[1], x);
    const double guess = (x - nodes[0]) * axis[2];
    spot->cell = guess > 0.0 ? (guess < high ? (int)guess : high) : 0;
    if (nodes[spot->cell] <= x && x < nodes[spot->cell + 1]) return 1;
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (nodes[middle] <= x) low = middle; else high = middle - 1;
    }
    spot->cell = low;
    return fabs($_share_(axis, low, x) - 0.5) <= 0.5 + 1e-9;
}

// The place of a cell's first coefficient, or -1 in a hole. A spot on a face of one changes sides.
CIDG_INLINE_ long $_place_($_numbers_ table, int variables, $_spot_ spots[3], int fixed) {
    for (int moved = 0; moved < 1 << variables; moved++) {
        int cells[3] = {0, 0, 0};
        long place = 0;
        for (int i = 0; i < variables; i++) {
            const $_numbers_ axis = table + (long)table[5 + i];
            cells[i] = spots[i].cell;
            if ((moved >> i & 1) && i != fixed) {
                const double t = $_share_(axis, cells[i], spots[i].x);
                cells[i] += (t > 1.0 - 1e-9 && cells[i] + 1 < axis[0]) - (t < 1e-9 && cells[i] > 0);
            }
            place += cells[i] * (long)table[2 + i];
        }
        if (table[9] == table[10] || table[(long)table[9] + place] == 0.0) {
            for (int i = 0; i < variables; i++) spots[i].cell = cells[i];
            return place;
        }
    }
    return -1;
}

// The four B-splines at a spot, and their first three derivatives.
CIDG_INLINE_ void $_at_spot_($_numbers_ axis, $_spot_ spot, double weights[8][4]) {
    const $_numbers_ powers = axis + 4 + (int)axis[0] + 16 * (long)spot.cell;
    const double t = $_share_(axis, spot.cell, spot.x);
    const double rate = 1.0 / (axis[4 + spot.cell] - axis[3 + spot.cell]), twice = (rate + rate) * rate;
    CIDG_EACH_(n, 4) {
        const double linear = powers[4 + n], square = powers[8 + n], cube = powers[12 + n];
        weights[0][n] = fma(fma(fma(cube, t, square), t, linear), t, powers[n]);
        weights[1][n] = fma(fma(3.0 * cube, t, square + square), t, linear) * rate;
        weights[2][n] = fma(3.0 * cube, t, square) * twice;
        weights[3][n] = 3.0 * cube * (twice * rate);
    }
}

// The means of those derivatives over a piece of a leg: even ones, then weighted to the leg's start,
// then to its end. The piece begins so far along the leg, and goes so much further.
CIDG_INLINE_ void $_over_piece_($_numbers_ axis, $_spot_ spot, double length, double along,
                                double further, double weights[8][4]) {
    const $_numbers_ powers = axis + 4 + (int)axis[0] + 16 * (long)spot.cell;
    const double low = $_share_(axis, spot.cell, spot.x), high = $_share_(axis, spot.cell, spot.x + length);
    const double width = axis[4 + spot.cell] - axis[3 + spot.cell], rate = 1.0 / width;
    const double sum = low + high, middle = fma(0.5, further, along);
    CIDG_EACH_(n, 4) {
        const double linear = powers[4 + n], square = powers[8 + n], cube = powers[12 + n];
        const double second = fma(cube, 3.0 * sum, square + square) * rate / width;
        const double rise = 6.0 * cube * (rate * rate);
        weights[1][n] = fma(cube, fma(low, sum, high * high), fma(square, sum, linear)) / width;
        weights[2][n] = second;
        weights[3][n] = rise * rate;
        weights[6][n] = fma(rise, (high - low) * further * (1.0 / 12.0), second * middle);
        weights[7][n] = rise * rate * middle;
        weights[4][n] = second - weights[6][n];
        weights[5][n] = rise * rate * (1.0 - middle);
    }
}

CIDG_INLINE_ double $_blend_(double a, double b, double c, double d, const double weights[4]) {
    return fma(d, weights[3], fma(c, weights[2], fma(b, weights[1], a * weights[0])));
}

// Adds a share of each tap to its result. A tap has its row of weights on each axis, and its component.
// The sums go axis by axis, and neighbouring taps share them.
CIDG_INLINE_ void $_contract_($_numbers_ table, int variables, long place, double weights[3][8][4],
                              const int taps[][4], int count, double share, double *results) {
    const int width = (int)table[1];
    const long outer = (long)table[2] * width, inner = (long)table[3] * width;
    const $_numbers_ first = table + (long)table[8] + place * width;
    double plane[4][12] = {{0.0}}, line[12] = {0.0};
    for (int index = 0; index < count; index++) {
        const int *tap = taps[index];
        const int is_new_plane = index == 0 || tap[0] != taps[index - 1][0];
        for (int row = 0; is_new_plane && row < (variables == 3 ? 4 : 1); row++) {
            const $_numbers_ at = first + row * inner;
            for (int n = 0; n < 4 * width; n++) {
                plane[row][n] = variables == 1 ? at[n] : $_blend_(at[n], at[n + outer],
                    at[n + 2 * outer], at[n + 3 * outer], weights[0][tap[0]]);
            }
        }
        if (variables == 3 && (is_new_plane || tap[1] != taps[index - 1][1])) {
            for (int n = 0; n < 4 * width; n++) {
                line[n] = $_blend_(plane[0][n], plane[1][n], plane[2][n], plane[3][n], weights[1][tap[1]]);
            }
        }
        const double *own = (variables == 3 ? line : plane[0]) + tap[3];
        const double *last = weights[variables - 1][tap[variables - 1]];
        const double value = fma(own[width], last[1], own[0] * last[0]) +
                             fma(own[3 * width], last[3], own[2 * width] * last[2]);
        results[index] = fma(share, value, results[index]);
    }
}

// The taps at a point, or their means over a leg along one axis, whose other end follows the point.
// A mean is exact within a cell, and weighted by length across cells. Outside it returns 0.
CIDG_FUNCTION_ int $_read_($_numbers_ table, int variables, const double point[4], int leg,
                           const int taps[][4], int count, double *results) {
    $_spot_ spots[3] = {{0, 0.0, 0.0}, {0, 0.0, 0.0}, {0, 0.0, 0.0}}, low = spots[0], high = spots[0];
    double weights[3][8][4], length = 0.0, done = 0.0;
    for (int index = 0; index < count; index++) results[index] = 0.0;
    for (int i = 0; i < variables; i++) {
        if (!$_locate_(table + (long)table[5 + i], point[i], &spots[i])) return 0;
    }
    const $_numbers_ axis = table + (long)table[5 + (leg < 0 ? 0 : leg)];
    const int cells = (int)axis[0], rises = leg < 0 || point[leg] <= point[variables];
    if (leg >= 0) {
        if (!$_locate_(axis, point[variables], rises ? &high : &low)) return 0;
        *(rises ? &low : &high) = spots[leg];
    }
    const int pieces = high.cell + (low.turns < high.turns ? cells : 0) + 1 - low.cell;
    // The first pass measures the leg.
    for (int pass = pieces > 1 ? 0 : 1; pass < 2; pass++) {
        for (int piece = 0; piece < pieces; piece++) {
            const int cell = (low.cell + piece) % cells;
            const double from = piece == 0 ? low.x : axis[3 + cell];
            const double extent = (piece + 1 == pieces ? high.x : axis[4 + cell]) - from;
            if (pass == 0) length += extent;
            const double share = length > 0.0 ? extent / length : 1.0;
            if (pass == 0 || share == 0.0) continue;
            $_spot_ own[3] = {spots[0], spots[1], spots[2]};
            if (leg >= 0) own[leg].cell = cell, own[leg].x = from;
            const long place = $_place_(table, variables, own, extent > 0.0 ? leg : -1);
            if (place < 0) return 0;
            for (int i = 0; i < variables; i++) {
                if (i != leg) $_at_spot_(table + (long)table[5 + i], own[i], weights[i]);
                else $_over_piece_(axis, own[i], extent, rises ? done : 1.0 - done,
                                   rises ? share : -share, weights[i]);
            }
            $_contract_(table, variables, place, weights, taps, count, share, results);
            done += share;
            if (!(length > 0.0)) break;
        }
    }
    return pieces > 0;
}

// One tap over a leg of most of a period or more, as across the cut of an angle. Whole periods change
// nothing, so only the rest is walked.
CIDG_RARE_ double $_over_periods_($_numbers_ table, int variables, const double point[4], int leg,
                                  const int tap[4], double period) {
    const double a = point[leg], b = point[variables], nearest = fma(-rint((b - a) / period), period, b);
    const int weight = tap[leg] < 4 ? 0 : tap[leg] / 2 - 1, order = tap[leg] - 2 * weight - (weight > 0);
    const int lower[1][4] = {{leg == 0 ? order : tap[0], leg == 1 ? order : tap[1],
                              leg == 2 ? order : tap[2], tap[3]}};
    double at[4] = {point[0], point[1], point[2], point[3]}, mean, end;
    at[variables] = nearest;
    if (!(fabs(nearest - a) <= 0.75 * period && $_read_(table, variables, at, leg, lower, 1, &mean))) return (double)NAN;
    mean *= (nearest - a) / (b - a);
    if (weight == 0) return mean;
    at[leg] = weight == 1 ? a : b;
    if (!$_read_(table, variables, at, -1, lower, 1, &end)) return (double)NAN;
    return (weight == 1 ? mean - end : end - mean) / (b - a);
}

// Nothing is extrapolated: outside a table the results are NaN.
CIDG_FUNCTION_ void $_look_up_($_numbers_ data, int number, int variables, const double point[4],
                               int leg, const int taps[][4], int count, double *results) {
    const $_numbers_ table = data + (number < data[0] ? (long)data[2 + number] : 0);
    const int suits = number < data[0] && table[0] == variables;
    const double period = suits && leg >= 0 ? table[(long)table[5 + leg] + 1] : 0.0;
    if (leg >= 0 && period > 0.0 && fabs(point[variables] - point[leg]) > 0.75 * period) {
        for (int i = 0; i < count; i++) results[i] = $_over_periods_(table, variables, point, leg, taps[i], period);
    } else if (!suits || !$_read_(table, variables, point, leg, taps, count, results)) {
        for (int i = 0; i < count; i++) results[i] = (double)NAN;
    }
}
//? end
