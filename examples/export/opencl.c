#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>

#include "drift.h"

static const char *source =
    "#include \"drift.h\"\n"
    "kernel void push(global drift_state *particles, global int *statuses, double strength) {\n"
    "    drift_parameters p = drift_defaults();\n"
    "    p.strength = strength;\n"
    "    drift_state s = particles[get_global_id(0)];\n"
    "    int status = 0;\n"
    "    for (int n = 0; n < 1000 && status == 0; n++) status = drift_step(&p, &s, 0.3, 1.0);\n"
    "    particles[get_global_id(0)] = s;\n"
    "    statuses[get_global_id(0)] = status;\n"
    "}\n";

enum { N = 1024 };
static drift_state particles[N];
static int statuses[N];

int main(void) {
    for (int i = 0; i < N; i++) {
        const double position[3] = {0, 1 + i / 1024.0, 0}, velocity[3] = {0.1, 0, 0};
        particles[i] = drift_start(position, velocity);
    }
    const double strength = 0.02;
    const size_t count = N;
    cl_platform_id platform;
    cl_device_id device;
    if (clGetPlatformIDs(1, &platform, NULL) || clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL)) return 1;
    cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
    cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
    if (clBuildProgram(program, 1, &device, "-Itarget", NULL, NULL)) return 1;
    cl_kernel push = clCreateKernel(program, "push", NULL);
    cl_mem states = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof particles, particles, NULL);
    cl_mem outcomes = clCreateBuffer(context, CL_MEM_WRITE_ONLY, sizeof statuses, NULL, NULL);
    if (clSetKernelArg(push, 0, sizeof states, &states) || clSetKernelArg(push, 1, sizeof outcomes, &outcomes) ||
        clSetKernelArg(push, 2, sizeof strength, &strength) ||
        clEnqueueNDRangeKernel(queue, push, 1, NULL, &count, NULL, 0, NULL, NULL) ||
        clEnqueueReadBuffer(queue, states, CL_TRUE, 0, sizeof particles, particles, 0, NULL, NULL) ||
        clEnqueueReadBuffer(queue, outcomes, CL_TRUE, 0, sizeof statuses, statuses, 0, NULL, NULL)) return 1;
    printf("first particle: %.17g %.17g\n", particles[0].position[0], particles[0].position[1]);
    return statuses[0];
}
