/* Time, relativity and guiding centres, against exact solutions. */
#include "check.h"

enum { FEW = 19 };

static cidg_error error;

#define FAILS(call, status, words) CHECK((call) == (status) && strstr(error.message, words))
#define NEAR(found, expected) CHECK(fabs((found) - (expected)) < 1e-12)

static cidg_stepper *stepper_of(const char *formulas, double charge_to_mass) {
    const cidg_model *model;
    cidg_stepper *stepper;
    FILE *file = fopen("motion.toml", "w");
    CHECK(file && fputs(formulas, file) >= 0 && fclose(file) == 0);
    OK(cidg_load_model("motion.toml", &model, NULL));
    OK(cidg_create(model, "cidg-c", 0.25, charge_to_mass, &stepper, NULL));
    cidg_unload_model(model);
    return stepper;
}

static void each_particle_has_its_time(void) {
    cidg_stepper *stepper = stepper_of("electric_field = ['2 * t', 0, 0]", 1.0);
    double states[FEW][6] = {{0}}, time[FEW], energy[FEW], field[3];
    cidg_particles particles = particles_in(states, FEW);
    cidg_vectors electric = cidg_interleaved(field);
    cidg_extras extras = {0};
    FAILS(cidg_advance(stepper, &particles, 4, &error), CIDG_INVALID_ARGUMENT, "cidg_advance_with");
    FAILS(cidg_energy(stepper, &particles, energy, &error), CIDG_INVALID_ARGUMENT, "on time");
    FAILS(cidg_fields(stepper, 1, &particles.position, energy, NULL, NULL, &error),
          CIDG_INVALID_ARGUMENT, "cidg_fields_at");
    FAILS(cidg_advance_with(stepper, &particles, &extras, 4, &error), CIDG_NULL_POINTER, "time");
    for (int i = 0; i < FEW; i++) time[i] = i;
    extras.time.data = time;
    OK(cidg_advance_with(stepper, &particles, &extras, 4, NULL));
    for (int i = 0; i < FEW; i++) CHECK(time[i] == i + 1 && states[i][3] == 2 * i + 1);
    OK(cidg_fields_at(stepper, 3.0, 1, &particles.position, NULL, &electric, NULL, NULL));
    CHECK(field[0] == 6.0);
    cidg_destroy(stepper);
}

static void motion_in_a_uniform_field_is_hyperbolic(void) {
    cidg_stepper *stepper = stepper_of("potential = '-x'", 1.0);
    double states[3][6] = {{0}, {0, 0, 0, 0.6}, {0, 0, 0, 1}}, u[3][3], energy[3];
    cidg_status status[3] = {0};
    cidg_particles particles = particles_in(states, 3);
    cidg_extras extras = {0};
    particles.status = status;
    extras.proper_velocity = cidg_interleaved(u[0]);
    FAILS(cidg_set_motion(stepper, -1.0, 0, &error), CIDG_INVALID_ARGUMENT, "speed of light");
    OK(cidg_set_motion(stepper, 1.0, 0, NULL));
    FAILS(cidg_advance(stepper, &particles, 1, &error), CIDG_INVALID_ARGUMENT, "relativistic");
    FAILS(cidg_convert(stepper, &particles, &extras, &error), CIDG_PARTICLES_FAILED, "particle 2");
    CHECK(status[2] == CIDG_FASTER_THAN_LIGHT);
    OK(cidg_advance_with(stepper, &particles, &extras, 3, NULL));
    NEAR(states[0][0], 0.25);
    NEAR(states[0][3], 0.6);
    NEAR(u[1][0], 1.5);
    particles.count = 2;
    OK(cidg_energy_with(stepper, &particles, &extras, energy, NULL));
    NEAR(energy[1], 0.25);
    cidg_destroy(stepper);
}

static void centres_drift_across_crossed_fields(void) {
    cidg_stepper *stepper = stepper_of("potential = '-0.1 * y'\nmagnetic_field = [0, 0, 2]", 10.0);
    double states[FEW][6] = {{0}}, carries[FEW][6], parallel[FEW], moment[FEW];
    cidg_particles particles = particles_in(states, FEW), kept = particles_in(carries, FEW);
    cidg_extras extras = {0};
    particles.position_carry = kept.position, particles.velocity_carry = kept.velocity;
    extras.u_parallel.data = parallel, extras.magnetic_moment.data = moment;
    for (int i = 0; i < FEW; i++) states[i][3] = 2, states[i][5] = i;
    OK(cidg_set_motion(stepper, 0.0, 1, NULL));
    OK(cidg_convert(stepper, &particles, &extras, NULL));
    OK(cidg_advance_with(stepper, &particles, &extras, 8, NULL));
    for (int i = 0; i < FEW; i++) {
        NEAR(states[i][0], 0.1);
        NEAR(states[i][1], -0.1);
        NEAR(states[i][2], 2 * i);
        NEAR(states[i][3], 0.05);
        NEAR(parallel[i], i);
        NEAR(moment[i], 1.0);
    }
    cidg_destroy(stepper);
}

static void an_export_line_must_ask_for_the_motions(void) {
    cidg_stepper *drift = drift_stepper(), *mirror = mirror_stepper("boris");
    FAILS(cidg_set_motion(drift, 1.0, 0, &error), CIDG_INVALID_ARGUMENT, "motions = all");
    FAILS(cidg_set_motion(mirror, 0.0, 1, &error), CIDG_INVALID_ARGUMENT, "Boris cannot");
    OK(cidg_set_motion(mirror, 1.0, 0, NULL));
    cidg_destroy(drift);
    cidg_destroy(mirror);
}

int main(void) {
    each_particle_has_its_time();
    motion_in_a_uniform_field_is_hyperbolic();
    centres_drift_across_crossed_fields();
    an_export_line_must_ask_for_the_motions();
    return 0;
}
