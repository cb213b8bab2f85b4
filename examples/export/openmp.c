#include <stdio.h>

#include "drift.h"

enum { N = 1001 };
static drift_state particles[N];

int main(void) {
    drift_parameters p = drift_defaults();
    p.strength = 0.02;
    int failures = 0;
#pragma omp parallel for reduction(+ : failures)
    for (int i = 0; i < N; i++) {
        const double position[3] = {0, 1 + i / 1024.0, 0}, velocity[3] = {0.1, 0, 0};
        drift_state s = drift_start(position, velocity);
        int status = 0;
        for (int step = 0; step < 1000 && status == 0; step++) status = drift_step(&p, &s, 0.3, 1.0);
        particles[i] = s;
        failures += status != 0;
    }
    printf("first particle: %.17g %.17g\n", particles[0].position[0], particles[0].position[1]);
    return failures != 0;
}
