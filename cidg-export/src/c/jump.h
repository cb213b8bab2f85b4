
CIDG_RARE_ int $_careful_stage_(const $_parameters *p, $_state *s, $_span_ span, int is_forward);
//? MAY_JUMP

// ---- A jump in U ----

// The share of a way within which the state's end may differ from the equation's.
CIDG_INLINE_ double $_doubt_(const double from[3], const double to[3]) {
    const double way[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    return @DOUBT@ + 8.0 * CIDG_EPSILON_ * $_size_(to, 3) / $_size_(way, 3);
}

// Whether U differs by more than its gradients explain, between two points so many ways beyond `to`.
CIDG_INLINE_ int $_leaps_(const $_parameters *p, const double from[3], const double to[3], double time, double first, double last) {
    double a[3], b[3], way[3], at_a[4], at_b[4];
    for (int i = 0; i < 3; i++) way[i] = to[i] - from[i], a[i] = to[i] + first * way[i], b[i] = to[i] + last * way[i];
    $_potential_(p, a, time, at_a);
    $_potential_(p, b, time, at_b);
    double excess = at_b[0] - at_a[0], bend = 0.0;
    for (int i = 0; i < 3; i++) {
        excess -= 0.5 * (at_a[i + 1] + at_b[i + 1]) * (b[i] - a[i]);
        bend += fabs((at_b[i + 1] - at_a[i + 1]) * (b[i] - a[i]));
    }
    const double round_off = 64.0 * CIDG_EPSILON_ * (fabs(at_a[0]) + fabs(at_b[0])), margin = 4.0 * fabs(last) * $_size_(way, 3);
    return round_off + @BEND@ * bend + margin * ($_size_(at_a + 1, 3) + $_size_(at_b + 1, 3)) < fabs(excess);
}

// Whether a way crosses a jump, or ends on one.
CIDG_INLINE_ int $_meets_jump_(const $_parameters *p, const double from[3], const double to[3], double time) {
    const double share = $_doubt_(from, to);
    return $_leaps_(p, from, to, time, -1.0, -share) || $_leaps_(p, from, to, time, -share, share);
}

// A part of a stage that ends on the jump stops just short of it, and one without a root is halved.
CIDG_RARE_ int $_in_parts_(const $_parameters *p, $_state *s, $_span_ span, int is_forward) {
    const int whole = 1 << @MAX_SPLITS@;
    for (int done = 0, part = whole, splits = 0; done < whole;) {
        $_span_ own = span;
        own.tau = span.tau * part / whole;
        own.time = fma(span.tau, (done + 0.5 * part) / whole - 0.5, span.time);
        $_state moved = *s;
        int status = $_careful_stage_(p, &moved, own, is_forward);
        const double share = $_doubt_(s->position, moved.position);
        if (status == 0 && $_leaps_(p, s->position, moved.position, own.time, -share, share)) {
            own.tau *= 4.0 * share < 0.5 ? 1.0 - 4.0 * share : 0.5;
            moved = *s;
            status = $_careful_stage_(p, &moved, own, is_forward);
        }
        if (status == 0) *s = moved, done += part, part = done & -done;
        else if (status == $$_NO_CONVERGENCE && splits++ < @MAX_SPLITS@) part /= 2;
        else return status;
    }
    return 0;
}
//? else

// U has no jump that would call for parts.
CIDG_RARE_ int $_in_parts_(const $_parameters *p, $_state *s, $_span_ span, int is_forward) {
    return $_careful_stage_(p, s, span, is_forward);
}
//? end
