
// ---- A particle. The unknown u of a stage is half the change of its velocity. ----

//? RELATIVISTIC
CIDG_INLINE_ void $_set_velocity_($_state *s) {
    const double gamma = $_gamma_($_dot_(s->proper_velocity, s->proper_velocity));
    CIDG_EACH_(i, 3) s->velocity[i] = s->proper_velocity[i] / gamma;
}

CIDG_FUNCTION_ $_state $_start_proper(const double position[3], const double proper_velocity[3]) {
    $_state s = {{position[0], position[1], position[2]}, {0.0}, 0.0,
                 {proper_velocity[0], proper_velocity[1], proper_velocity[2]}, {0.0}, {0.0}, 0.0};
    $_set_velocity_(&s);
    return s;
}
//? else
CIDG_FUNCTION_ $_state $_start(const double position[3], const double velocity[3]) {
    const $_state s = {{position[0], position[1], position[2]}, {velocity[0], velocity[1], velocity[2]},
                       0.0, {0.0}, {0.0}, 0.0};
    return s;
}
//? end

CIDG_FUNCTION_ double $_energy(const $_parameters *p, const $_state *s, double charge_to_mass) {
    const double square = $_dot_(s->@HELD@, s->@HELD@);
    return square / ($_gamma_(square) + 1.0) + charge_to_mass * $_potential(p, s->position, s->time);
}

// Moves at the mean velocity v + u for the time `flight`, and adds 2 `kick` to v.
CIDG_INLINE_ void $_move_($_state *s, double flight, const double u[3], const double kick[3]) {
    CIDG_EACH_(i, 3) {
        // Smallest first, or a steady force rounds alike in every step. The product is taken by fma, so
        // that it is rounded whether or not the compiler would fuse it, and its error is kept.
        const double v = s->@HELD@[i], way = fma(flight, v, 0.0);
        const double carried = fma(flight, s->velocity_carry[i], s->position_carry[i]) + fma(flight, v, -way);
        $_add_(&s->position[i], &s->position_carry[i], way + fma(flight, u[i], carried));
        $_add_(&s->@HELD@[i], &s->velocity_carry[i], fma(2.0, kick[i], s->velocity_carry[i]));
    }
}
//? KEEPS_SPEED
//? !AT_BORIS_POINT

// The same for a u that only turns v. What it lacks to keep the speed exactly goes into the carries.
CIDG_INLINE_ void $_turn_($_state *s, double flight, const double u[3]) {
    double gain = 0.0, square = 0.0, lost[3];
    CIDG_EACH_(i, 3) {
        gain = fma(u[i], s->@HELD@[i], fma(u[i], u[i], gain));
        square = fma(s->@HELD@[i], s->@HELD@[i], square);
        lost[i] = fma(2.0, u[i], -fma(2.0, u[i], s->velocity_carry[i])) + s->velocity_carry[i];
    }
    const double excess = $_is_finite_((gain + gain) / square) ? (gain + gain) / square : 0.0;
    $_move_(s, flight, u, u);
    CIDG_EACH_(i, 3) s->velocity_carry[i] = fma(-excess, s->@HELD@[i], s->velocity_carry[i] + lost[i]);
}
//? end
//? end

// F(u) = u + (k tau / 2) (B x w + G - E), with w = (v + u) over the mean gamma.
CIDG_RARE_ void $_try_(const $_equation_ *equation, $_trial_ *trial) {
    const double *x = equation->position, *v = equation->held, *u = trial->u;
    const $_span_ span = equation->span;
    const double kick = 0.5 * span.k * span.tau, last[3] = {v[0] + 2.0 * u[0], v[1] + 2.0 * u[1], v[2] + 2.0 * u[2]};
    const double gamma = 0.5 * ($_gamma_($_dot_(v, v)) + $_gamma_($_dot_(last, last)));
    double w[3], middle[3], turn[3], uphill[3];
    $_solver_ solver;
//? SWELLS
    // The kernel's unknown suits no large change of gamma. So it is asked about a slow particle of gamma
    // times the mass: for its update, and for the trend of w, by which a change of gamma corrects that.
    const $_span_ slow = {span.tau, span.k / gamma, span.time, 0.0, 1.0};
    const double rest[3] = {0.0, 0.0, 0.0}, rate = span.slowness * span.slowness / $_gamma_($_dot_(last, last));
    double slow_v[3], slow_u[3], update[3];
    for (int i = 0; i < 3; i++) slow_v[i] = v[i] / gamma, slow_u[i] = u[i] / gamma, w[i] = slow_v[i] + slow_u[i];
    $_solver_ turned;
    $_begin_(&turned, w, equation->speed, 1);
    $_iterate_(equation->p, x, rest, slow, equation->is_forward, &turned);
    $_begin_(&solver, slow_u, equation->speed, 1);
    $_iterate_(equation->p, x, slow_v, slow, equation->is_forward, &solver);
    for (int i = 0; i < 3; i++) update[i] = gamma * (solver.next[i] - slow_u[i]), solver.residual[i] *= gamma;
    const double share = rate * $_dot_(last, update) / (1.0 + rate * $_dot_(last, turned.trend));
    for (int i = 0; i < 3; i++) solver.next[i] = u[i] + (update[i] - share * turned.trend[i]);
//? else
    $_begin_(&solver, u, equation->speed, 1);
    $_iterate_(equation->p, x, v, span, equation->is_forward, &solver);
//? end
    trial->flight = span.tau / gamma;
    for (int i = 0; i < 3; i++) {
        w[i] = (v[i] + u[i]) / gamma;
        trial->end[i] = x[i] + span.tau * w[i];
//? AT_BORIS_POINT
        middle[i] = x[i] + 0.5 * trial->flight * v[i];
//? else
        middle[i] = x[i] + 0.5 * span.tau * w[i];
//? end
        trial->field[i] = equation->is_frozen ? equation->frozen[i] : solver.field[i];
        trial->correction[i] = u[i] - solver.next[i];
    }
    const int is_closed = !equation->is_frozen && $_is_finite_($_size_(solver.residual, 3));
    if (!is_closed) {
        if (!equation->is_frozen) $_field_(equation->p, middle, span.time, trial->field);
        if (equation->is_forward) $_uphill_(equation->p, x, trial->end, middle, span.time, uphill);
        else $_uphill_(equation->p, trial->end, x, middle, span.time, uphill);
        $_cross_(trial->field, w, turn);
        for (int i = 0; i < 3; i++) solver.residual[i] = u[i] + kick * (turn[i] + uphill[i]);
    }
    if (!(is_closed && equation->has_slopes && $_is_finite_($_size_(trial->correction, 3)))) {
        // The Jacobian of the rotation alone, solved in closed form.
        const double t[3] = {kick / gamma * trial->field[0], kick / gamma * trial->field[1], kick / gamma * trial->field[2]};
        $_cross_(t, solver.residual, turn);
        for (int i = 0; i < 3; i++) {
            trial->correction[i] = (solver.residual[i] - turn[i] + t[i] * $_dot_(t, solver.residual)) / (1.0 + $_dot_(t, t));
        }
    }
    trial->size = $_size_(solver.residual, 3);
    trial->work = 2.0 * $_dot_(w, solver.residual);
}

CIDG_RARE_ int $_careful_stage_(const $_parameters *p, $_state *s, $_span_ span, int is_forward) {
    const double *x = s->position, *v = s->@HELD@;
    const $_equation_ equation = {p, {x[0], x[1], x[2]}, {v[0], v[1], v[2]}, $_size_(v, 3), {0.0}, span, is_forward, 1, 0};
    const $_trial_ coasting = {{0.0}, {0.0}, {0.0}, {0.0}, 0.0, 0.0, 0.0};
    $_trial_ solution;
    const int status = $_solve_(equation, &coasting, &solution);
    if (status == 0) $_move_(s, solution.flight, solution.u, solution.u);
    return status;
}

// Takes the stages of a step, with the safeguard or without it.
CIDG_INLINE_ int $_stages_(const $_parameters *p, $_state *s, double step, double k, int is_careful) {
    const double fractions[@STAGES@ + 1] = {@FRACTIONS@};
    const int is_forward[@STAGES@] = {@SWEEPS@};
//? EXPLICIT
    double done = 0.0;
//? else
    double guess[3] = {0.0, 0.0, 0.0}, done = 0.0;
//? end
//? SWELLS
    const double square = fma(@SLOWNESS@ * @SLOWNESS@, $_dot_(s->@HELD@, s->@HELD@), 1.0);
    double per_gamma = sqrt(square) * (1.0 / square);
//? end
    for (int stage = 0; stage < @STAGES@; done += fractions[stage++]) {
        const $_span_ span = $_stage_(s->time, step, k, done, fractions[stage]);
        const double *x = s->position, *v = s->@HELD@;
        if (is_careful) {
            const int status = $_in_parts_(p, s, span, is_forward[stage]);
            if (status != 0) return status;
            continue;
        }
//? EXPLICIT
        // Without a force that does work, a stage is a Boris step.
        double result[6];
        $_boris_(p, x, v, span, result);
        $_move_(s, span.tau / $_gamma_($_dot_(v, v)), result, result);
//? else
//? MAY_JUMP
        const double from[3] = {x[0], x[1], x[2]};
//? end
        $_solver_ solver;
        $_begin_(&solver, guess, $_size_(v, 3), @MAX_ITERATIONS@);
//? SWELLS
        const $_span_ given = {span.tau, span.k, span.time, span.slowness, per_gamma};
        $_iterate_(p, x, v, given, is_forward[stage], &solver);
        per_gamma /= fma(2.0, solver.swell, 1.0);
//? else
        $_iterate_(p, x, v, span, is_forward[stage], &solver);
//? end
        if (!solver.is_settled) return $$_NO_CONVERGENCE;
//? !RELATIVISTIC
        solver.flight = span.tau;
//? end
//? KEEPS_SPEED
        $_turn_(s, solver.flight, solver.u);
//? else
//? SWELLS
        // Where gamma falls by more than half, the root loses digits, as it nears one with gamma < 0.
        if (!(solver.swell > @LEAST_SWELL@)) return $$_NO_CONVERGENCE;
        double kick[3];
        CIDG_EACH_(i, 3) kick[i] = fma(solver.swell, v[i] + solver.u[i], solver.u[i]);
        $_move_(s, solver.flight, solver.u, kick);
//? else
        $_move_(s, solver.flight, solver.u, solver.u);
//? end
//? end
//? MAY_JUMP
        if ($_meets_jump_(p, from, s->position, span.time)) return $$_NO_CONVERGENCE;
//? end
        // A good guess for the next stage saves an iteration.
        const double ratio = fractions[stage + 1] / fractions[stage];
        CIDG_EACH_(i, 3) guess[i] = fma(ratio * (1.0 + ratio), solver.trend[i], ratio * solver.u[i]);
//? end
    }
//? RELATIVISTIC
    $_set_velocity_(s);
//? end
    return $_is_finite_($_size_(s->position, 3) + $_size_(s->@HELD@, 3)) ? 0 : $$_NON_FINITE_STEP;
}
