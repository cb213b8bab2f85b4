
// ---- The safeguard, for a stage that the plain iteration does not solve ----

// `held` is what a state has beside its position.
CIDG_INLINE_ void $_iterate_(const $_parameters *p, const double position[3], const double *held,
                             $_span_ span, int is_forward, $_solver_ *solver) {
//? TWO_SWEEPS
    if (is_forward) $_@FAMILY@_i_(p, position, held, span, solver);
    else $_@FAMILY@_ii_(p, position, held, span, solver);
//? else
    (void)is_forward;
    $_@ITERATION@_(p, position, held, span, solver);
//? end
}

// A stage's equation F(u) = 0. `frozen` may stand for B, and the Jacobian may lack the fields' slopes.
typedef struct {
    const $_parameters *p;
    double position[3], held[3], speed, frozen[3];
    $_span_ span;
    int is_forward, has_slopes, is_frozen;
} $_equation_;

// What is known at some u. The residual changes the energy by `work`, and `end` is where the stage leads.
typedef struct { double u[@N@], correction[@N@], field[3], end[3], flight, size, work; } $_trial_;

CIDG_RARE_ void $_try_(const $_equation_ *equation, $_trial_ *trial);

// Whether a residual that will not shrink is only noise: it must be small, and keep the energy.
CIDG_RARE_ int $_is_round_off_(const $_equation_ *equation, const $_trial_ *trial, double speed) {
    double scale = speed * speed / $_gamma_(speed * speed);
    for (int side = 0; side < 2; side++) {
        const double *at = side ? trial->end : equation->position;
        double electric[3], magnetic[3], terms = fabs($_potential(equation->p, at, equation->span.time));
        $_fields(equation->p, at, equation->span.time, electric, magnetic);
        for (int i = 0; i < 3; i++) terms += fabs(electric[i] * at[i]);
        scale += fabs(equation->span.k) * terms;
    }
    const int moves_nothing = trial->size * fabs(equation->span.tau) <= 4.0 * CIDG_EPSILON_ * $_size_(equation->position, 3);
    const int is_at_root = $_size_(trial->correction, @N@) <= 16.0 * CIDG_EPSILON_ * speed;
    return (trial->size <= 1e-6 * speed || moves_nothing || is_at_root) && $_is_finite_(scale) &&
           fabs(trial->work) <= 16.0 * CIDG_EPSILON_ * scale;
}

// Newton's iteration from `now->u`, with each update halved until the residual falls.
CIDG_RARE_ int $_damped_(const $_equation_ *equation, $_trial_ *now) {
    $_try_(equation, now);
    if (!$_is_finite_(now->size)) return $$_NON_FINITE_STEP;
    for (int count = 0; count < 60; count++) {
        const double ulp = CIDG_EPSILON_ * (equation->speed + $_size_(now->u, @N@));
        const int is_solved = now->size <= 4.0 * ulp;
        double share = 1.0;
        $_trial_ next = *now;
        do {
            for (int i = 0; i < @N@; i++) next.u[i] = now->u[i] - share * now->correction[i];
            $_try_(equation, &next);
            share *= 0.5;
        } while (!is_solved && !(next.size < now->size) && share >= CIDG_EPSILON_);
        if (is_solved ? next.size <= 16.0 * ulp : next.size < now->size) *now = next;
        else if (!is_solved) break;
        if (is_solved) return 0;
    }
    return $_is_round_off_(equation, now, equation->speed + $_size_(now->u, @N@)) ? 0 : $$_NO_CONVERGENCE;
}
//? PIECEWISE
//? !CENTRE

// Whether most of the change of B between two unknowns happens at a single point.
CIDG_RARE_ int $_field_jumps_(const $_equation_ *equation, $_trial_ from, $_trial_ to) {
    double least = 0.0, change = 0.0;
    $_try_(equation, &from);
    $_try_(equation, &to);
    for (int i = 0; i < 3; i++) least += 0.5 * fabs(to.field[i] - from.field[i]) + 1e-10 * fabs(from.field[i]);
    for (int halving = 0; halving < 53; halving++) {
        $_trial_ middle = from;
        double before = 0.0, after = 0.0;
        for (int i = 0; i < 3; i++) middle.u[i] = 0.5 * (from.u[i] + to.u[i]);
        $_try_(equation, &middle);
        for (int i = 0; i < 3; i++) {
            before += fabs(middle.field[i] - from.field[i]);
            after += fabs(to.field[i] - middle.field[i]);
        }
        if (before > after) to = middle; else from = middle;
        change = before > after ? before : after;
    }
    return change > least;
}
//? end
//? end

// Solves an equation from `start`: damped, without the slopes, and by ever longer stages.
CIDG_RARE_ int $_solve_($_equation_ equation, const $_trial_ *start, $_trial_ *solution) {
    const double tau = equation.span.tau;
    *solution = *start;
    equation.has_slopes = 1;
    const int status = $_damped_(&equation, solution);
    if (status == 0) return 0;
    *solution = *start;
    equation.has_slopes = 0;
    if ($_damped_(&equation, solution) == 0) return 0;
    *solution = *start;
    equation.has_slopes = 1;
    for (int stage = 1; stage <= 16; stage++) {
        equation.span.tau = stage / 16.0 * tau;
        if ($_damped_(&equation, solution) != 0) break;
        if (stage == 16) return 0;
    }
//? PIECEWISE
//? !CENTRE
    // Where B jumps there can be no root. The field of one side then serves, and keeps the energy too.
    equation.span.tau = tau;
    *solution = *start;
    for (int crossing = 0; crossing < 8; crossing++) {
        $_equation_ one_side = equation;
        $_try_(&equation, solution);
        const $_trial_ before = *solution;
        for (int i = 0; i < 3; i++) one_side.frozen[i] = before.field[i];
        one_side.is_frozen = 1;
        if ($_damped_(&one_side, solution) != 0) break;
        if ($_field_jumps_(&equation, before, *solution)) return 0;
    }
//? end
//? end
    return status;
}
