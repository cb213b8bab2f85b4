
// ---- A step ----
//? RELATIVISTIC

// A velocity of c or more has no gamma v, and the first step says so.
CIDG_FUNCTION_ $_state $_start(const double position[3], const double velocity[3]) {
    const double beta = sqrt($_dot_(velocity, velocity)) * @SLOWNESS@;
    const double gamma = 1.0 / sqrt((1.0 - beta) * (1.0 + beta));
    const double proper[3] = {gamma * velocity[0], gamma * velocity[1], gamma * velocity[2]};
    $_state s = $_start_proper(position, proper);
    if (beta >= 1.0 - CIDG_EPSILON_) s.time_carry = s.@HELD@[0] = (double)INFINITY;
    return s;
}
//? end

// Names what is wrong with a start, or else takes the step again with the safeguard.
CIDG_RARE_ int $_retry_(const $_parameters *p, $_state *s, double step, double k) {
    double numbers = $_size_(s->position, 3) + $_size_(s->@HELD@, 3) + s->time;
//? CENTRE
    numbers += s->u_parallel + s->magnetic_moment;
//? end
//? RELATIVISTIC
    if (s->time_carry == (double)INFINITY) return $$_FASTER_THAN_LIGHT;
//? end
    if (!$_is_finite_(numbers)) return $$_NON_FINITE_START;
//? TABLES
    const $_state start = *s;
    const double reach = 1.5 * fabs(step) * sqrt($_dot_(s->velocity, s->velocity));
    if (!$_is_regular_(p, s->position, s->time)) return $$_OUTSIDE_TABLE;
    const int status = $_stages_(p, s, step, k, 1);
    for (int side = 0; status != 0 && side < 27; side++) {
        const double *x = start.position;
        const double around[3] = {x[0] + reach * (side / 9 - 1), x[1] + reach * (side / 3 % 3 - 1), x[2] + reach * (side % 3 - 1)};
        if (!$_is_regular_(p, around, start.time)) return $$_OUTSIDE_TABLE;
    }
    return status;
//? else
    if (!$_is_regular_(p, s->position, s->time)) return $$_SINGULAR_START;
    return $_stages_(p, s, step, k, 1);
//? end
}

CIDG_FUNCTION_ int $_step(const $_parameters *p, $_state *s, double step_size, double charge_to_mass) {
    if (step_size == 0.0 || !$_is_finite_(step_size) || !$_is_finite_(charge_to_mass)) return $$_INVALID_ARGUMENT;
//? DATA
    if (!p->data) return $$_NO_DATA;
//? end
    $_state moved = *s;
    if (!$_is_finite_(s->time) || $_stages_(p, &moved, step_size, charge_to_mass, 0) != 0) {
        $_state again = *s;
        const int status = $_retry_(p, &again, step_size, charge_to_mass);
        if (status != 0) return status;
        moved = again;
    }
    // A carry below the step's last digit must not be lost in their sum.
    const double time = moved.time + step_size, lost = step_size - (time - moved.time);
    moved.time = time;
    $_add_(&moved.time, &moved.time_carry, lost + moved.time_carry);
    *s = moved;
    return 0;
}
