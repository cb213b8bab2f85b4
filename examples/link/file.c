#include <stdio.h>

#include "cidg.h"

int main(void) {
    double x[3] = {0, 1, 0}, v[3] = {0.1, 0, 0};
    cidg_particles particle = cidg_particles_of(1, cidg_interleaved(x), cidg_interleaved(v));

    const cidg_model *model;
    cidg_stepper *stepper = NULL;
    cidg_error error;
    cidg_status status = cidg_load_model("examples/link/drift.toml", &model, &error);
    if (status == CIDG_OK) status = cidg_create(model, "cidg-c", 0.3, 1.0, &stepper, &error);
    if (status == CIDG_OK) status = cidg_set_parameter(stepper, "strength", 0.02, &error);
    if (status == CIDG_OK) status = cidg_advance(stepper, &particle, 1000, &error);
    cidg_destroy(stepper);
    cidg_unload_model(model);
    if (status != CIDG_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("first particle: %.17g %.17g\n", x[0], x[1]);
    return 0;
}
