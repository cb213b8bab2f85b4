
// ---- A guiding centre. The unknowns of a stage are its mean velocity times the old gamma, and half
// the change of u_parallel. ----

CIDG_FUNCTION_ $_state $_start_centre(const double position[3], double u_parallel, double magnetic_moment) {
    const $_state s = {{position[0], position[1], position[2]}, {0.0}, 0.0, u_parallel, magnetic_moment,
                       {0.0}, 0.0, 0.0, 0};
    return s;
}

//? RELATIVISTIC
CIDG_FUNCTION_ $_state $_start_proper(const double position[3], const double velocity[3]) {
//? else
CIDG_FUNCTION_ $_state $_start(const double position[3], const double velocity[3]) {
//? end
    $_state s = $_start_centre(position, 0.0, 0.0);
    for (int i = 0; i < 3; i++) s.velocity[i] = velocity[i];
    s.is_particle_ = 1;
    return s;
}

// A particle's centre is x + u x B / k B^2. mu is taken with |B| there, so that the energy is the particle's.
CIDG_RARE_ void $_find_centre_(const $_parameters *p, $_state *s, double k) {
    double field[3], across[3];
    $_field_(p, s->position, s->time, field);
    $_cross_(s->velocity, field, across);
    const double square = $_dot_(field, field);
    for (int i = 0; i < 3; i++) s->position[i] += across[i] / (k * square);
    s->u_parallel = $_dot_(s->velocity, field) / sqrt(square);
    $_field_(p, s->position, s->time, field);
    s->magnetic_moment = 0.5 * $_dot_(across, across) / square / sqrt($_dot_(field, field));
    s->is_particle_ = 0;
}

CIDG_FUNCTION_ double $_energy(const $_parameters *p, const $_state *s, double charge_to_mass) {
    $_state centre = *s;
    double field[3];
//? DATA
    if (!p->data) return (double)NAN;
//? end
    if (centre.is_particle_) $_find_centre_(p, &centre, charge_to_mass);
    $_field_(p, centre.position, s->time, field);
    const double square = centre.u_parallel * centre.u_parallel + 2.0 * centre.magnetic_moment * sqrt($_dot_(field, field));
    return square / ($_gamma_(square) + 1.0) + charge_to_mass * $_potential(p, centre.position, s->time);
}

CIDG_FUNCTION_ $_movement_ $_movement_of_(const $_parameters *p, const $_state *s, $_span_ span, double time) {
    const double gyration[2] = {s->u_parallel, s->magnetic_moment};
    $_movement_ movement;
    span.time = time;
    $_rates_(p, s->position, gyration, span, &movement);
    return movement;
}

// Whether the equations hold `after` a step, and B has not reversed on the way.
CIDG_INLINE_ int $_check_(const $_movement_ *before, const $_movement_ *after) {
    double across[3];
    $_cross_(after->velocity, after->field, across);
    const int outruns_light = $_dot_(after->field, after->field) < @SLOWNESS@ * @SLOWNESS@ * $_dot_(across, across);
    if (after->alignment <= 0.0 || $_dot_(before->field, after->field) <= 0.0 || outruns_light) return $$_NO_GUIDING_CENTRE;
    return $_is_finite_($_size_(after->velocity, 3) + after->acceleration) ? 0 : $$_NON_FINITE_STEP;
}

CIDG_INLINE_ void $_drift_($_state *s, double flight, const double u[4]) {
    CIDG_EACH_(i, 3) $_add_(&s->position[i], &s->position_carry[i], fma(flight, u[i], s->position_carry[i]));
    $_add_(&s->u_parallel, &s->u_parallel_carry, fma(2.0, u[3], s->u_parallel_carry));
}

CIDG_RARE_ void $_try_(const $_equation_ *equation, $_trial_ *trial) {
    $_solver_ solver;
    $_begin_(&solver, trial->u, equation->speed, 1);
    $_iterate_(equation->p, equation->position, equation->held, equation->span, equation->is_forward, &solver);
    const int has_slopes = equation->has_slopes && $_is_finite_($_size_(solver.next, 4));
    for (int i = 0; i < 4; i++) trial->correction[i] = has_slopes ? trial->u[i] - solver.next[i] : solver.residual[i];
    for (int i = 0; i < 3; i++) trial->end[i] = equation->position[i] + solver.flight * trial->u[i];
    trial->flight = solver.flight;
    trial->size = $_size_(solver.residual, 4);
    trial->work = 2.0 * ($_dot_(solver.weights, solver.residual) + solver.weights[3] * solver.residual[3]);
}

CIDG_RARE_ int $_careful_stage_(const $_parameters *p, $_state *s, $_span_ span, int is_forward) {
    const $_movement_ now = $_movement_of_(p, s, span, span.time);
    const double *x = s->position, speed = sqrt(now.speed_squared) + now.gamma * $_size_(now.velocity, 3);
    const $_equation_ equation = {p, {x[0], x[1], x[2]}, {s->u_parallel, s->magnetic_moment, 0.0}, speed, {0.0},
                                  span, is_forward, 1, 0};
    $_trial_ start = {{0.0}, {0.0}, {0.0}, {0.0}, 0.0, 0.0, 0.0}, solution;
    for (int i = 0; i < 3; i++) start.u[i] = now.gamma * now.velocity[i];
    const int status = $_solve_(equation, &start, &solution);
    if (status == 0) $_drift_(s, solution.flight, solution.u);
    return status;
}

// Takes the stages of a step, with the safeguard or without it.
CIDG_INLINE_ int $_stages_(const $_parameters *p, $_state *s, double step, double k, int is_careful) {
    const double fractions[@STAGES@] = {@FRACTIONS@};
    const int is_forward[@STAGES@] = {@SWEEPS@};
    const $_span_ whole = $_stage_(s->time, step, k, 0.0, 1.0);
    if (s->is_particle_) {
        $_state centre = *s;
        $_find_centre_(p, &centre, k);
        *s = centre;
        if (!$_is_finite_($_size_(s->position, 3) + s->magnetic_moment)) return $$_NO_GUIDING_CENTRE;
    }
    const $_movement_ before = $_movement_of_(p, s, whole, s->time);
    int status = s->magnetic_moment < 0.0 || k == 0.0 ? $$_NO_GUIDING_CENTRE : $_check_(&before, &before);
    const double gamma = before.gamma, speed = sqrt(before.speed_squared) + gamma * $_size_(before.velocity, 3);
    // The guesses lie on a line in time through the last two means, of which the first is the start.
    double known[4] = {gamma * before.velocity[0], gamma * before.velocity[1], gamma * before.velocity[2], before.acceleration};
    double slopes[4] = {0.0, 0.0, 0.0, 0.0}, done = 0.0, known_at = 0.0;
    for (int stage = 0; stage < @STAGES@ && status == 0; done += fractions[stage++]) {
        const $_span_ span = $_stage_(s->time, step, k, done, fractions[stage]);
        const double *x = s->position, gyration[2] = {s->u_parallel, s->magnetic_moment};
        if (is_careful) {
            status = $_in_parts_(p, s, span, is_forward[stage]);
            continue;
        }
        const double ahead = done + 0.5 * fractions[stage] - known_at, half_tau = 0.5 * span.tau;
        double guess[4];
        CIDG_EACH_(i, 4) guess[i] = fma(ahead, slopes[i], known[i]) * (i == 3 ? half_tau : 1.0);
        $_solver_ solver;
        $_begin_(&solver, guess, speed, @MAX_ITERATIONS@);
        $_iterate_(p, x, gyration, span, is_forward[stage], &solver);
        if (!solver.is_settled) return $$_NO_CONVERGENCE;
//? MAY_JUMP
        const double from[3] = {x[0], x[1], x[2]};
//? end
        $_drift_(s, solver.flight, solver.u);
//? MAY_JUMP
        if ($_meets_jump_(p, from, s->position, span.time)) return $$_NO_CONVERGENCE;
//? end
        CIDG_EACH_(i, 4) {
            const double mean = i == 3 ? solver.u[i] / half_tau : solver.u[i];
            // Where a composition turns back, two means can be at the same time.
            if (fabs(ahead) > 0.25 * fabs(fractions[stage])) slopes[i] = (mean - known[i]) * (1.0 / ahead);
            known[i] = mean;
        }
        known_at += ahead;
    }
    if (status != 0) {
        // A stage that has no solution is blamed on the equations if they are about to fail.
        const double radius_squared = before.speed_squared / (k * k * $_dot_(before.field, before.field));
        return before.alignment <= 0.5 || radius_squared * before.steepness >= 0.25 ? $$_NO_GUIDING_CENTRE : status;
    }
    const $_movement_ after = $_movement_of_(p, s, whole, s->time + step);
    CIDG_EACH_(i, 3) s->velocity[i] = after.velocity[i];
    return $_check_(&before, &after);
}
