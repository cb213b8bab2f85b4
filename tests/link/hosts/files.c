/* Model files beside exported models: Rust's results, the file's messages, and who frees what. */
#include "check.h"

enum { FEW = 37, METHODS = 14 };

static cidg_error error;

#define FAILS(call, status, words) CHECK((call) == (status) && strstr(error.message, words))

static void save(const char *name, const char *text) {
    FILE *file = fopen(name, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static const cidg_model *load_trap(void) {
    const cidg_model *model;
    OK(cidg_load_model(HOSTS "/trap.toml", &model, &error));
    CHECK(!error.message[0]);
    return model;
}

/* Advances the first starts, and compares them with the result in the file `name`. */
static void repeat(const cidg_stepper *stepper, const char *name) {
    double states[FEW][6], expected[FEW][COLUMNS], energy[FEW];
    cidg_status status[FEW] = {0};
    load("starts.bin", states, sizeof states);
    load(name, expected, sizeof expected);
    cidg_particles particles = particles_in(states, FEW);
    particles.status = status;
    CHECK(cidg_advance(stepper, &particles, STEPS, NULL) == CIDG_PARTICLES_FAILED);
    OK(cidg_energy(stepper, &particles, energy, NULL));
    for (int i = 0; i < FEW; i++) {
        CHECK(same(states[i], expected[i], 6) && status[i] == expected[i][STATUS]);
        CHECK(status[i] != CIDG_OK || same(&energy[i], &expected[i][ENERGY], 1));
    }
}

static void every_method_gives_rusts_bits_after_the_model_is_unloaded(void) {
    const cidg_model *model = load_trap();
    cidg_stepper *steppers[METHODS];
    char results[METHODS][32];
    for (size_t i = 0; i < METHODS; i++) {
        OK(cidg_create(model, cidg_method_name(model, i), 0.2, -1.5, &steppers[i], NULL));
        sprintf(results[i], "trap-%.20s.bin", cidg_method_name(model, i));
    }
    CHECK(!cidg_method_name(model, METHODS));
    cidg_unload_model(model);
    for (size_t i = 0; i < METHODS; i++) {
        OK(cidg_set_parameter(steppers[i], "depth", 0.08, NULL));
        repeat(steppers[i], results[i]);
        cidg_destroy(steppers[i]);
    }
}

static void each_stepper_has_the_files_parameters(void) {
    const cidg_model *model = load_trap();
    CHECK(!strcmp(model->name, HOSTS "/trap.toml"));
    CHECK(!strcmp(cidg_parameter_name(model, 0), "twist"));
    CHECK(!strcmp(cidg_parameter_name(model, 1), "depth"));
    CHECK(!cidg_parameter_name(model, 2));

    cidg_stepper *stepper;
    double depth;
    FAILS(cidg_create(model, "rk4", 0.2, 1, &stepper, &error), CIDG_UNKNOWN_NAME,
          "the model has cidg-c, cidg-c4");
    for (int i = 0; i < 2; i++) {
        OK(cidg_create(model, "boris", 0.2, 1, &stepper, NULL));
        FAILS(cidg_set_parameter(stepper, "dept", 1, &error), CIDG_UNKNOWN_NAME,
              "the model has twist, depth");
        FAILS(cidg_set_parameter(stepper, "depth", INFINITY, &error), CIDG_INVALID_ARGUMENT,
              "give a finite number");
        OK(cidg_get_parameter(stepper, "depth", &depth, NULL));
        CHECK(depth == 0.5);
        OK(cidg_set_parameter(stepper, "depth", 2, NULL));
        cidg_destroy(stepper);
    }
    cidg_unload_model(model);
}

static void a_path_need_not_be_utf8(void) {
    const cidg_model *model;
    cidg_stepper *stepper;
    double x[3] = {3, 0, 0}, potential, slope[3];
    const cidg_vectors position = cidg_interleaved(x), gradient = cidg_interleaved(slope);
    save("caf\xe9.toml", "potential = \"x^2\"");
    OK(cidg_load_model("caf\xe9.toml", &model, NULL));
    OK(cidg_create(model, "cidg-c", 0.2, 1, &stepper, NULL));
    OK(cidg_fields(stepper, 1, &position, &potential, &gradient, NULL, NULL));
    CHECK(potential == 9 && slope[0] == 6);
    cidg_destroy(stepper);
    cidg_unload_model(model);
}

static void a_failure_gives_its_message_and_no_model(void) {
    const cidg_model *model = cidg_model_drift();
    save("bad.toml", "# A slip.\npotential = \"1 + sine(x)\"\n");
    FAILS(cidg_load_model("bad.toml", &model, &error), CIDG_INVALID_ARGUMENT, "bad.toml:2:18: ");
    CHECK(strstr(error.message, "\n    potential = \"1 + sine(x)\"\n                     ^^^^"));
    CHECK(!model);
    CHECK(cidg_load_model("bad.toml", &model, NULL) == CIDG_INVALID_ARGUMENT);
    FAILS(cidg_load_model("no\xff.toml", &model, &error), CIDG_INVALID_ARGUMENT,
          "no\xef\xbf\xbd.toml: No such file");
    FAILS(cidg_load_model(".", &model, &error), CIDG_INVALID_ARGUMENT, "directory");
    FAILS(cidg_load_model(NULL, &model, &error), CIDG_NULL_POINTER, "the path");
    FAILS(cidg_load_model("bad.toml", NULL, &error), CIDG_NULL_POINTER, "place for the model");
}

static void unloading_leaves_exported_models_alone(void) {
    cidg_unload_model(NULL);
    cidg_unload_model(cidg_model_drift());
    cidg_unload_model(cidg_model_mirror());
    cidg_stepper *drift = drift_stepper(), *mirror = mirror_stepper("cidg-c");
    repeat(drift, "drift.bin");
    repeat(mirror, "mirror-cidg-c.bin");
    cidg_destroy(drift);
    cidg_destroy(mirror);
}

int main(void) {
    every_method_gives_rusts_bits_after_the_model_is_unloaded();
    each_stepper_has_the_files_parameters();
    a_path_need_not_be_utf8();
    a_failure_gives_its_message_and_no_model();
    unloading_leaves_exported_models_alone();
    return 0;
}
