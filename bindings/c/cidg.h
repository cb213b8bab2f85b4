/* cidg.h: calls a model that a Rust library exports with cidg::export!, from C99 or C++.
 *
 * This one header serves every model. Link the model's library and nothing else of cidg:
 *
 *     CIDG_DECLARE_MODEL(drift);
 *     ...
 *     cidg_create(cidg_model_drift(), "cidg-c", 0.3, 1.0, &stepper, &error);
 *     cidg_particles particles = cidg_particles_of(n, cidg_interleaved(x), cidg_interleaved(v));
 *     cidg_advance(stepper, &particles, 1000, &error);
 *     cidg_destroy(stepper);
 *
 * For a model in a TOML file, link libcidg_files and get the model from cidg_load_model.
 *
 * A particle obeys x' = v and v' = (q/m) (v x B + E - grad U), with x and v at the same time.
 * Fields that depend on time, relativity and guiding centres need the calls at the end.
 *
 * Errors. A call returns CIDG_OK or another status, and never ends the program. Its last argument
 * takes the message, and may be NULL. A call that refuses its arguments changes nothing.
 *
 * Threads. Any number of threads may use one `const cidg_stepper` at once, on separate particles.
 * A call that changes or destroys a stepper needs that stepper to itself.
 *
 * Floating point. On x86-64 and AArch64 a call ignores the host's traps, rounding mode and
 * flushing to zero, and leaves them and the exception flags as it found them.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef CIDG_H
#define CIDG_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#define CIDG_EXTERN_ extern "C"
#else
#define CIDG_EXTERN_ extern
#endif

/* A library serves hosts of its own version and of every earlier one. A later version only appends
 * entry points to cidg_model and adds statuses and options. */
#define CIDG_ABI_VERSION 2

/* Declares `const cidg_model *cidg_model_NAME(void)` for `cidg::export!(NAME = ...)`. */
#define CIDG_DECLARE_MODEL(name) CIDG_EXTERN_ const cidg_model *cidg_model_##name(void)

typedef int32_t cidg_status;

enum {
    CIDG_OK = 0,

    /* The status of a call. */
    CIDG_NULL_POINTER = 1,     /* A pointer that the call needs is NULL. */
    CIDG_ABI_MISMATCH = 2,     /* The library is older than this header. */
    CIDG_UNKNOWN_NAME = 3,     /* The model exports no such method or parameter. */
    CIDG_INVALID_ARGUMENT = 4, /* A value is out of range, or arrays overlap. */
    CIDG_PANIC = 5,            /* The model's Rust code panicked. The stepper is still usable. */
    CIDG_PARTICLES_FAILED = 6, /* Some particles failed in this call. The others were advanced. */

    /* The status of a particle. */
    CIDG_SKIP = 100,             /* The host has set this to hold the particle still. */
    CIDG_NON_FINITE_START = 101, /* Its position or velocity is infinite or NaN. */
    CIDG_SINGULAR_START = 102,   /* U or B is infinite or NaN where it starts. */
    CIDG_NON_FINITE_STEP = 103,  /* A step met a field or a result that is not finite. */
    CIDG_NO_CONVERGENCE = 104,   /* A step could not be solved to round-off. */
    CIDG_FASTER_THAN_LIGHT = 105, /* Its velocity is not below that of light. */
    CIDG_NO_GUIDING_CENTRE = 106, /* B or b . B* vanishes, so its centre's equations do not hold. */
    CIDG_OUTSIDE_TABLE = 107      /* It is outside a table of the fields, or leaves it within a step. */
};

/* An option of cidg_advance: the particles are where an earlier call left them, so do not check
 * that U and B are finite there. Calls then fail exactly as one long call would, and save an
 * evaluation of the fields. */
enum { CIDG_CONTINUE = 1 };

/* The cause of a failure and what to try, in UTF-8. It is "" after a success. */
typedef struct cidg_error {
    char message[1024];
} cidg_error;

/* One number for each particle. That of particle i is `i * stride` BYTES after `data`. The stride
 * may be negative, and any alignment will do. */
typedef struct cidg_column {
    double *data;
    ptrdiff_t stride;
} cidg_column;

/* One vector for each particle: see cidg_separate, cidg_interleaved and cidg_strided. */
typedef struct cidg_vectors {
    cidg_column x, y, z;
} cidg_vectors;

/* The host's own arrays. cidg keeps no pointer to them after a call. Make one with
 * cidg_particles_of, then fill in the optional members that you want. */
typedef struct cidg_particles {
    size_t count;
    cidg_vectors position, velocity;

    /* Optional, both or neither: what rounding took from the position and the velocity. With them
     * the result does not depend on how the steps are split into calls, and a host that takes few
     * steps a call keeps the energy better. Set them to 0 at the start, and whenever you change a
     * particle yourself. */
    cidg_vectors position_carry, velocity_carry;

    /* Optional, read and written: set it to CIDG_OK at the start. A particle that fails stays at
     * its last good step and gets the reason. Only particles with CIDG_OK move. Without this array
     * a particle that failed is tried again in the next call. */
    cidg_status *status;
    ptrdiff_t status_stride; /* In bytes, or 0 for a plain array. */

    /* Optional: each call adds the steps that the particle completed. Messages count from it. */
    int64_t *steps_taken;
    ptrdiff_t steps_taken_stride; /* In bytes, or 0 for a plain array. */

    /* The number by which messages call the first particle, such as its index over all ranks. */
    size_t first_number;

    /* 0, or CIDG_CONTINUE. */
    uint32_t options;
} cidg_particles;

/* What time, relativity and guiding centres add to cidg_particles. Start from all zeros, and fill in
 * what the stepper needs. A column's stride may be 0 for a plain array. */
typedef struct cidg_extras {
    /* Each particle's time, which every call advances. Only static fields can do without. It has no
     * carry: a host that takes few steps a call should set it from its count of steps. */
    cidg_column time;
    /* With relativity: gamma v. It moves the particle, and `velocity` is only written. */
    cidg_vectors proper_velocity;
    /* For guiding centres: gamma v along B, and (gamma v across B)^2 / 2|B|. `position` is the
     * centre's, and `velocity`, which is the centre's too, is only written. */
    cidg_column u_parallel, magnetic_moment;
} cidg_extras;

typedef struct cidg_model cidg_model;

/* A model with its parameters, a method, a step size and q/m. Only cidg_create makes one: the rest
 * of it is private, so never copy the struct. */
typedef struct cidg_stepper {
    const cidg_model *model;
} cidg_stepper;

/* What a library says about a model. Call the entry points through the functions below. */
struct cidg_model {
    uint32_t abi_version;
    const char *name;
    cidg_status (*create)(const cidg_model *, uint32_t host_abi_version, const char *, double,
                          double, cidg_stepper **, cidg_error *);
    void (*destroy)(cidg_stepper *);
    const char *(*parameter_name)(const cidg_model *, size_t);
    const char *(*method_name)(const cidg_model *, size_t);
    cidg_status (*set_parameters)(cidg_stepper *, size_t, const char *const *, const double *,
                                  cidg_error *);
    cidg_status (*get_parameter)(const cidg_stepper *, const char *, double *, cidg_error *);
    cidg_status (*set_step_size)(cidg_stepper *, double, cidg_error *);
    cidg_status (*set_charge_to_mass)(cidg_stepper *, double, cidg_error *);
    cidg_status (*set_threads)(cidg_stepper *, int32_t, cidg_error *);
    cidg_status (*advance)(const cidg_stepper *, const cidg_particles *, int64_t, cidg_error *);
    cidg_status (*energy)(const cidg_stepper *, const cidg_particles *, double *, cidg_error *);
    cidg_status (*fields)(const cidg_stepper *, size_t, const cidg_vectors *, double *,
                          const cidg_vectors *, const cidg_vectors *, cidg_error *);
    /* Since version 2. */
    cidg_status (*set_motion)(cidg_stepper *, double, int32_t, cidg_error *);
    cidg_status (*convert)(const cidg_stepper *, const cidg_particles *, const cidg_extras *,
                           cidg_error *);
    cidg_status (*advance_with)(const cidg_stepper *, const cidg_particles *, const cidg_extras *,
                                int64_t, cidg_error *);
    cidg_status (*energy_with)(const cidg_stepper *, const cidg_particles *, const cidg_extras *,
                               double *, cidg_error *);
    cidg_status (*fields_at)(const cidg_stepper *, double, size_t, const cidg_vectors *, double *,
                             const cidg_vectors *, const cidg_vectors *, cidg_error *);
    /* Not for hosts: these serve cidg's Python package. */
    void (*portray_)(void);
    void (*as_written_)(void);
    void (*record_)(void);
};

/* Not for hosts: the failures that cannot reach a library. */
static inline cidg_status cidg_fail_(cidg_status status, const char *message, cidg_error *error) {
    if (error) memcpy(error->message, message, strlen(message) + 1);
    return status;
}

static inline cidg_status cidg_no_stepper_(cidg_error *error) {
    return cidg_fail_(CIDG_NULL_POINTER, "the stepper is a null pointer", error);
}

/* ---- Arrays ---- */

/* Members of an array of structs: cidg_strided(&p[0].x, &p[0].y, &p[0].z, sizeof p[0]). */
static inline cidg_vectors cidg_strided(double *x, double *y, double *z, ptrdiff_t stride_bytes) {
    cidg_vectors vectors = {{x, stride_bytes}, {y, stride_bytes}, {z, stride_bytes}};
    return vectors;
}

/* Three plain arrays, one for each component. */
static inline cidg_vectors cidg_separate(double *x, double *y, double *z) {
    return cidg_strided(x, y, z, sizeof(double));
}

/* One array x0 y0 z0 x1 y1 z1 ... */
static inline cidg_vectors cidg_interleaved(double *xyz) {
    return cidg_strided(xyz, xyz ? xyz + 1 : xyz, xyz ? xyz + 2 : xyz, 3 * sizeof(double));
}

/* `count` particles, with none of the optional arrays. If `count` is 0, no array is looked at. */
static inline cidg_particles cidg_particles_of(size_t count, cidg_vectors position,
                                               cidg_vectors velocity) {
    cidg_particles particles;
    memset(&particles, 0, sizeof particles);
    particles.count = count;
    particles.position = position;
    particles.velocity = velocity;
    return particles;
}

/* ---- Models ---- */

/* The name of parameter 0, 1, ..., or NULL after the last. It lives as long as the model. */
static inline const char *cidg_parameter_name(const cidg_model *model, size_t index) {
    return model ? model->parameter_name(model, index) : NULL;
}

/* The name of exported method 0, 1, ..., such as "cidg-c" or "boris", or NULL after the last. */
static inline const char *cidg_method_name(const cidg_model *model, size_t index) {
    return model ? model->method_name(model, index) : NULL;
}

/* ---- Model files. Only a host that calls these two needs libcidg_files. ---- */

/* Reads a model file, or sets `*model` to NULL and fails. A file that cannot be read or has a
 * mistake gives CIDG_INVALID_ARGUMENT, and the message underlines the mistake. The model has the
 * file's parameters, which take finite values, and the methods that cidg_method_name lists. */
cidg_status cidg_load_model(const char *path, const cidg_model **model, cidg_error *error);

/* Gives up a loaded model: do not use the pointer or its names again. Its steppers go on working,
 * and the last of them frees it. With NULL or an exported model this does nothing. */
void cidg_unload_model(const cidg_model *model);

/* ---- Steppers ---- */

/* Makes a stepper with the model's default parameters, or sets `*stepper` to NULL and fails.
 * A negative step runs backward in time. q/m may be negative or zero. */
static inline cidg_status cidg_create(const cidg_model *model, const char *method, double step_size,
                                      double charge_to_mass, cidg_stepper **stepper,
                                      cidg_error *error) {
    if (stepper) *stepper = NULL;
    if (!model) return cidg_fail_(CIDG_NULL_POINTER, "the model is a null pointer", error);
    if (model->abi_version < CIDG_ABI_VERSION)
        return cidg_fail_(CIDG_ABI_MISMATCH,
                          "the model's library has an older ABI version than cidg.h: "
                          "rebuild it with the cidg that the header came from",
                          error);
    return model->create(model, CIDG_ABI_VERSION, method, step_size, charge_to_mass, stepper,
                         error);
}

/* Frees a stepper. NULL is allowed. */
static inline void cidg_destroy(cidg_stepper *stepper) {
    if (stepper) stepper->model->destroy(stepper);
}

/* Sets `count` parameters at once, so that the model never sees only some of them changed. */
static inline cidg_status cidg_set_parameters(cidg_stepper *stepper, size_t count,
                                              const char *const *names, const double *values,
                                              cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->set_parameters(stepper, count, names, values, error);
}

/* Sets a parameter by its name in the export line or the file, such as "coils[0].radius". An
 * integer field takes only whole numbers, and a bool 0 or 1. */
static inline cidg_status cidg_set_parameter(cidg_stepper *stepper, const char *name, double value,
                                             cidg_error *error) {
    return cidg_set_parameters(stepper, 1, &name, &value, error);
}

/* Reads a parameter. */
static inline cidg_status cidg_get_parameter(const cidg_stepper *stepper, const char *name,
                                             double *value, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->get_parameter(stepper, name, value, error);
}

/* Changes the step size. */
static inline cidg_status cidg_set_step_size(cidg_stepper *stepper, double step_size,
                                             cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->set_step_size(stepper, step_size, error);
}

/* Changes q/m. */
static inline cidg_status cidg_set_charge_to_mass(cidg_stepper *stepper, double charge_to_mass,
                                                  cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->set_charge_to_mass(stepper, charge_to_mass, error);
}

/* Lets cidg_advance use up to `threads` threads, the caller's included; 0 means one on each core.
 * The default is 1, which starts none. No thread outlives its call. Results do not change. */
static inline cidg_status cidg_set_threads(cidg_stepper *stepper, int32_t threads,
                                           cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->set_threads(stepper, threads, error);
}

/* ---- Particles ---- */

/* Takes `steps` steps with every particle, in place and in SIMD lanes. If some fail, the others
 * go on, and the call returns CIDG_PARTICLES_FAILED with a message about the first, which
 * begins "particle N:". */
static inline cidg_status cidg_advance(const cidg_stepper *stepper, const cidg_particles *particles,
                                       int64_t steps, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->advance(stepper, particles, steps, error);
}

/* Writes each particle's energy per unit mass, |v|^2 / 2 + (q/m) U, to a plain array. */
static inline cidg_status cidg_energy(const cidg_stepper *stepper, const cidg_particles *particles,
                                      double *energy, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->energy(stepper, particles, energy, error);
}

/* Writes U (to a plain array), grad U and B at `count` positions. Each output may be NULL. */
static inline cidg_status cidg_fields(const cidg_stepper *stepper, size_t count,
                                      const cidg_vectors *position, double *potential,
                                      const cidg_vectors *gradient,
                                      const cidg_vectors *magnetic_field, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->fields(stepper, count, position, potential, gradient, magnetic_field,
                                  error);
}

/* ---- Time, relativity and guiding centres. The three calls above refuse what needs these. ---- */

/* Makes the stepper relativistic unless `light_speed` is 0, and lets it follow guiding centres unless
 * `guiding_centre` is 0. An exported model needs `motions = all` in its export line. */
static inline cidg_status cidg_set_motion(cidg_stepper *stepper, double light_speed,
                                          int32_t guiding_centre, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->set_motion(stepper, light_speed, guiding_centre, error);
}

/* Fills the extras from each particle's position and velocity, and zeroes its carries. For guiding
 * centres it replaces those two by the centre's, so call it once. Failures are as in cidg_advance. */
static inline cidg_status cidg_convert(const cidg_stepper *stepper, const cidg_particles *particles,
                                       const cidg_extras *extras, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->convert(stepper, particles, extras, error);
}

/* cidg_advance for any motion. */
static inline cidg_status cidg_advance_with(const cidg_stepper *stepper,
                                            const cidg_particles *particles,
                                            const cidg_extras *extras, int64_t steps,
                                            cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->advance_with(stepper, particles, extras, steps, error);
}

/* cidg_energy for any motion. With relativity the kinetic part is (gamma - 1) c^2. */
static inline cidg_status cidg_energy_with(const cidg_stepper *stepper,
                                           const cidg_particles *particles,
                                           const cidg_extras *extras, double *energy,
                                           cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->energy_with(stepper, particles, extras, energy, error);
}

/* Writes U, the whole E with -grad U in it, and B at one time. Each output may be NULL. */
static inline cidg_status cidg_fields_at(const cidg_stepper *stepper, double time, size_t count,
                                         const cidg_vectors *position, double *potential,
                                         const cidg_vectors *electric_field,
                                         const cidg_vectors *magnetic_field, cidg_error *error) {
    if (!stepper) return cidg_no_stepper_(error);
    return stepper->model->fields_at(stepper, time, count, position, potential, electric_field,
                                     magnetic_field, error);
}

#ifdef __cplusplus
}
#endif

#endif
