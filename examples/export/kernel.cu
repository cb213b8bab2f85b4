#include "drift.h"

extern "C" __global__ void push(drift_parameters p, drift_state *particles, int *statuses, int count) {
    const int i = blockIdx.x * blockDim.x + threadIdx.x;
    if (i >= count) return;
    drift_state s = particles[i];
    int status = 0;
    for (int step = 0; step < 1000 && status == 0; step++) status = drift_step(&p, &s, 0.3, 1.0);
    particles[i] = s;
    statuses[i] = status;
}
