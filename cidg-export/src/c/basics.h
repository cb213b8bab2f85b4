
// ---- Numbers, and the control of Newton's iteration ----

#define CIDG_EPSILON_ 2.220446049250313e-16

CIDG_INLINE_ int $_is_finite_(double x) { return fabs(x) < (double)INFINITY; }
//? NUMBER_TEST
CIDG_INLINE_ int $_is_number_(double x) { return fabs(x) <= (double)INFINITY; }
//? end
//? BITS

#ifdef CIDG_OPENCL_
typedef ulong $_word_;
#else
typedef unsigned long long $_word_;
#endif
typedef union { double number; $_word_ bits; } $_both_;
CIDG_INLINE_ $_word_ $_bits_(double x) { $_both_ both; both.number = x; return both.bits; }
CIDG_INLINE_ double $_of_bits_($_word_ bits) { $_both_ both; both.bits = bits; return both.number; }
//? end

// The sum of the absolute values: unlike squares, it neither overflows nor underflows.
CIDG_INLINE_ double $_size_(const double *vector, int count) {
    double sum = fabs(vector[0]);
    CIDG_EACH_(i, count - 1) sum += fabs(vector[i + 1]);
    return sum;
}

CIDG_INLINE_ double $_dot_(const double a[3], const double b[3]) {
    return fma(a[2], b[2], fma(a[1], b[1], a[0] * b[0]));
}

CIDG_INLINE_ void $_cross_(const double a[3], const double b[3], double product[3]) {
    CIDG_EACH_(i, 3) product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

// gamma at this square of gamma v.
CIDG_INLINE_ double $_gamma_(double square) {
//? RELATIVISTIC
    return sqrt(fma(@SLOWNESS@ * @SLOWNESS@, square, 1.0));
//? else
    (void)square;
    return 1.0;
//? end
}

// A compensated sum.
CIDG_INLINE_ void $_add_(double *value, double *carry, double increment) {
    const double sum = *value + increment;
    *carry = increment - (sum - *value);
    *value = sum;
}

// A stage: its length, q/m, the time of its middle, 1/c, and 1/gamma at its start if it is given that.
typedef struct { double tau, k, time, slowness, per_gamma; } $_span_;

// The stage that takes this fraction of a step once so much of it is done.
CIDG_INLINE_ $_span_ $_stage_(double time, double step, double k, double done, double fraction) {
    const $_span_ span = {step * fraction, k, fma(step, done + 0.5 * fraction, time), @SLOWNESS@, 1.0};
    return span;
}
//? CENTRE

// How a guiding centre moves where it is. `alignment` is b . B* / |B|, and `steepness` |grad B|^2 / B^2.
typedef struct {
    double velocity[3], field[3], acceleration, alignment, gamma, speed_squared, steepness;
} $_movement_;
//? end

typedef struct {
    double u[@N@], speed, previous;
    int count, limit, is_settled;
    // What the last iteration found at u.
    double residual[@N@], diagonal[@N@], next[@N@], trend[@N@], field[3], flight;
//? SWELLS
    double turn[3], swell;
//? end
//? CENTRE
    double weights[4];
//? end
} $_solver_;

CIDG_INLINE_ void $_begin_($_solver_ *solver, const double guess[@N@], double speed, int limit) {
    CIDG_EACH_(i, @N@) solver->u[i] = guess[i];
    solver->speed = speed;
    solver->previous = 0.0;
    solver->count = solver->is_settled = 0;
    solver->limit = limit;
}

// Takes an iteration's update, and says whether another is needed. The residual that is left must be
// far below one ulp: unlike round-off it can have the same sign in every step. Two estimates of it
// must agree, as each vanishes by chance at some phase of the gyration.
CIDG_INLINE_ int $_goes_on_($_solver_ *solver) {
    const double speed = solver->speed, residual = $_size_(solver->residual, @N@);
    if (++solver->count > 1) {
//? KEEPS_SPEED
        const double limit = @TOLERANCE_AT_FIXED_SPEED@ * speed, square = residual * residual;
//? else
        const double limit = @TOLERANCE@ * speed, square = residual * residual;
//? end
        const double previous = solver->previous < speed ? solver->previous : speed;
        double variation = 0.0;
        CIDG_EACH_(i, @N@) variation += fabs(solver->diagonal[i] - 1.0);
//? SWELLS
        variation += fabs(solver->swell) * (fabs(solver->swell) + $_size_(solver->turn, 3));
//? end
        int is_foreseen = square * residual < limit * (previous * previous) &&
                          square * variation < @OVERSTATEMENT@ * limit * speed;
//? PIECEWISE
        is_foreseen = is_foreseen && residual <= @KINK@ * speed; // No estimate foresees a kink.
//? end
        solver->is_settled = is_foreseen || residual <= @NOISE@ * speed;
    }
    solver->previous = residual;
    CIDG_EACH_(i, @N@) solver->u[i] = solver->next[i];
    return !solver->is_settled && solver->count < solver->limit;
}
