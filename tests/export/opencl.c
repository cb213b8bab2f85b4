/* driver.c as an OpenCL kernel on the first device. Its argument is the options of the build. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>

#include "m.h"

static const char *source =
    "#include \"m.h\"\n"
    "kernel void push(global const double *in, global double *out, global const double *data) {\n"
    "    m_parameters p = m_defaults();\n"
    "#ifdef HAS_DATA\n"
    "    p.data = data;\n"
    "#endif\n"
    "    global const double *own = in + 3 + 6 * get_global_id(0);\n"
    "    const double x[3] = {own[0], own[1], own[2]}, v[3] = {own[3], own[4], own[5]};\n"
    "    m_state s = m_start(x, v);\n"
    "    int status = 0;\n"
    "    for (int count = 0; count < in[0] && status == 0; count++) status = m_step(&p, &s, in[1], in[2]);\n"
    "    out += 8 * get_global_id(0);\n"
    "    for (int i = 0; i < 3; i++) out[i] = s.position[i], out[3 + i] = s.velocity[i];\n"
    "    out[6] = status, out[7] = 0;\n"
    "}\n";

int main(int count, char **arguments) {
    static double in[3 + 6 * 64], out[8 * 64];
    static char log[1 << 16];
    const size_t particles = (fread(in, sizeof(double), sizeof in / sizeof(double), stdin) - 3) / 6;
    cl_platform_id platform;
    cl_device_id device;
    if (count != 2 || clGetPlatformIDs(1, &platform, NULL) || clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL)) return 1;
    cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
    if (clBuildProgram(program, 1, &device, arguments[1], NULL, NULL)) {
        clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, sizeof log, log, NULL);
        fputs(log, stderr);
        return 2;
    }
    cl_mem buffers[3] = {clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof in, in, NULL),
                         clCreateBuffer(context, CL_MEM_WRITE_ONLY, sizeof out, NULL, NULL), NULL};
#ifdef HAS_DATA
    buffers[2] = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof m_data, (void *)m_data, NULL);
#endif
    cl_kernel kernel = clCreateKernel(program, "push", NULL);
    for (int i = 0; i < 3; i++) clSetKernelArg(kernel, i, sizeof(cl_mem), &buffers[i]);
    cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
    const size_t group = 1;
    if (clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &particles, &group, 0, NULL, NULL) ||
        clEnqueueReadBuffer(queue, buffers[1], CL_TRUE, 0, sizeof out, out, 0, NULL, NULL)) return 3;
    return fwrite(out, 8 * sizeof(double), particles, stdout) != particles;
}
