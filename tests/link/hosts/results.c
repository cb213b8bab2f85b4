/* Two separately built models in one program: every layout gives Rust's results, bit for bit. */
#include "check.h"

static double starts[N][6], expected[N][COLUMNS];

enum layout { SEPARATE, THREES, SIXES, REVERSED, PACKED_RECORDS, MIXED_STRIDES, LAYOUTS };

/* Six columns in an allocation that has no byte to spare, so that valgrind sees any overrun. */
static void *allocate(enum layout layout, size_t n, cidg_vectors *first, cidg_vectors *second) {
    cidg_column *columns[] = {&first->x, &first->y, &first->z, &second->x, &second->y, &second->z};
    char *memory = calloc(n, layout == PACKED_RECORDS ? 49 : 48);
    CHECK(memory);
    for (size_t c = 0; c < 6; c++) {
        const size_t offsets[] = {8 * n * c, 24 * n * (c / 3) + 8 * (c % 3),
                                  8 * c,     48 * (n - 1) + 8 * c,
                                  1 + 8 * c, c < 2 ? 8 * c : 8 * n * c};
        const ptrdiff_t strides[] = {8, 24, 48, -48, 49, c < 2 ? 16 : 8};
        columns[c]->data = (double *)(void *)(memory + offsets[layout]);
        columns[c]->stride = strides[layout];
    }
    return memory;
}

static char *place(const cidg_particles *p, size_t i, int component) {
    const cidg_column columns[] = {p->position.x, p->position.y, p->position.z,
                                   p->velocity.x, p->velocity.y, p->velocity.z};
    return (char *)columns[component].data + (ptrdiff_t)i * columns[component].stride;
}

/* Advances the first `n` starts, `steps` at a time, and compares everything with `expected`. */
static void repeat(const cidg_stepper *stepper, enum layout layout, size_t n, int steps, int keep) {
    cidg_vectors none = cidg_interleaved(NULL);
    cidg_particles p = cidg_particles_of(n, none, none);
    void *state = allocate(layout, n, &p.position, &p.velocity);
    void *carries = keep ? allocate(layout, n, &p.position_carry, &p.velocity_carry) : NULL;
    double *energy = malloc(n * sizeof *energy);
    p.status = calloc(n, sizeof *p.status);
    p.steps_taken = calloc(n, sizeof *p.steps_taken);
    for (size_t i = 0; i < n; i++)
        for (int c = 0; c < 6; c++) memcpy(place(&p, i, c), &starts[i][c], sizeof(double));

    for (int step = 0; step < STEPS; step += steps) {
        int fails = 0;
        for (size_t i = 0; i < n; i++) {
            double taken = expected[i][STEPS_TAKEN];
            fails |= step <= taken && taken < step + steps;
        }
        CHECK(cidg_advance(stepper, &p, steps, NULL) == (fails ? CIDG_PARTICLES_FAILED : CIDG_OK));
        /* Boris can end a step above the wall, which a new call would blame on the start. */
        p.options = CIDG_CONTINUE;
    }

    OK(cidg_energy(stepper, &p, energy, NULL));
    for (size_t i = 0; i < n; i++) {
        for (int c = 0; c < 6; c++) CHECK(same(place(&p, i, c), &expected[i][c], 1));
        CHECK(same(&energy[i], &expected[i][ENERGY], 1));
        CHECK(p.status[i] == expected[i][STATUS] && p.steps_taken[i] == expected[i][STEPS_TAKEN]);
    }
    free(state), free(carries), free(energy), free(p.status), free(p.steps_taken);
}

static void drift_in_every_layout(void) {
    cidg_stepper *stepper = drift_stepper();
    load("drift.bin", expected, sizeof expected);
    CHECK(expected[5][STATUS] == CIDG_NON_FINITE_START);
    CHECK(expected[21][STATUS] == CIDG_SINGULAR_START);
    for (int layout = 0; layout < LAYOUTS; layout++) {
        const size_t counts[] = {1, 2, 15, 16, 17, 48};
        for (int i = 0; i < 6; i++) repeat(stepper, layout, counts[i], 1, 1);
        repeat(stepper, layout, 65, 8, 1);
        repeat(stepper, layout, 48, STEPS, 0);
    }
    load("drift-no-carries.bin", expected, sizeof expected);
    repeat(stepper, THREES, 65, 1, 0);
    cidg_destroy(stepper);
}

static void mirror_with_every_method(void) {
    size_t index = 0;
    for (const char *method; (method = cidg_method_name(cidg_model_mirror(), index)); index++) {
        char file[64];
        int failed_on_the_way = 0;
        sprintf(file, "mirror-%s.bin", method);
        load(file, expected, sizeof expected);
        for (int i = 0; i < 49; i++)
            failed_on_the_way += expected[i][STATUS] != CIDG_OK && expected[i][STEPS_TAKEN] > 0;
        CHECK(failed_on_the_way > 0 && failed_on_the_way < 40);
        cidg_stepper *stepper = mirror_stepper(method);
        repeat(stepper, SEPARATE, 49, 1, 1);
        repeat(stepper, SIXES, 49, STEPS, 0);
        cidg_destroy(stepper);
    }
    CHECK(index == 4);
}

/* With many particles and one step a call, the first block is short so that the rest are aligned. */
static void every_offset_from_a_cache_line(void) {
    static double memory[6 * N + 8], after_one_step[N][6];
    cidg_stepper *stepper = drift_stepper();
    memcpy(after_one_step, starts, sizeof starts);
    for (int i = 0; i < N; i += 100) {
        cidg_particles few = particles_in(after_one_step + i, N - i < 100 ? N - i : 100);
        CHECK(cidg_advance(stepper, &few, 1, NULL) == (i == 0 ? CIDG_PARTICLES_FAILED : CIDG_OK));
    }
    for (int offset = 0; offset < 8; offset++) {
        cidg_particles p = particles_in(memcpy(memory + offset, starts, sizeof starts), N);
        cidg_error error;
        CHECK(cidg_advance(stepper, &p, 1, &error) == CIDG_PARTICLES_FAILED);
        CHECK(strstr(error.message, "particle 5:") && strstr(error.message, "and 1 more"));
        CHECK(same(memory + offset, after_one_step[0], 6 * N));
    }
    cidg_destroy(stepper);
}

static void skipped_particles_stay(void) {
    static double states[N][6];
    static cidg_status status[N];
    cidg_stepper *stepper = drift_stepper();
    load("drift.bin", expected, sizeof expected);
    memcpy(states, starts, sizeof states);
    /* All of the first blocks, all but one of the next, then every third. */
    for (int i = 0; i < N; i++) status[i] = i < 47 || i % 3 == 0 ? CIDG_SKIP : CIDG_OK;
    cidg_particles p = particles_in(states, N);
    p.status = status;
    OK(cidg_advance(stepper, &p, STEPS, NULL));
    for (int i = 0; i < N; i++)
        CHECK(same(states[i], i < 47 || i % 3 == 0 ? starts[i] : expected[i], 6));
    cidg_destroy(stepper);
}

static int near(double value, double exact) { return fabs(value - exact) <= 1e-15 * fabs(exact); }

/* B = 3 (-x f'/2, -y f'/2, f). At z = 0, f = 1/2.5 + 1/2 and f' = -2/2.5^2 + 2/2^2. */
static void fields_are_the_curl_and_the_gradient(void) {
    double x[] = {9, 9, -3, 2, -4, 0}, u[2], gradient[6], b[6];
    cidg_vectors at = cidg_interleaved(x), to_gradient = cidg_interleaved(gradient);
    cidg_vectors to_b = cidg_separate(b, b + 2, b + 4);
    cidg_stepper *stepper = mirror_stepper("boris");
    OK(cidg_fields(stepper, 2, &at, u, NULL, NULL, NULL));
    OK(cidg_fields(stepper, 2, &at, NULL, &to_gradient, &to_b, NULL));
    CHECK(u[0] == 0.02 && u[1] == 0.01);
    CHECK(gradient[0] == 0 && gradient[1] == 0 && near(gradient[2], -0.0025));
    CHECK(near(gradient[5], -0.005));
    CHECK(near(b[1], -0.54) && near(b[3], 1.08) && near(b[5], 2.7));
    cidg_destroy(stepper);
}

int main(void) {
    load("starts.bin", starts, sizeof starts);
    drift_in_every_layout();
    mirror_with_every_method();
    every_offset_from_a_cache_line();
    skipped_particles_stay();
    fields_are_the_curl_and_the_gradient();
    return 0;
}
