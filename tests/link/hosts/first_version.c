/* The model `drift` as a library of ABI version 1 shows it: every later entry point is null. */
#include "cidg.h"

CIDG_DECLARE_MODEL(drift);

static cidg_status create(const cidg_model *old, uint32_t version, const char *method, double step_size,
                          double charge_to_mass, cidg_stepper **stepper, cidg_error *error) {
    const cidg_model *real = cidg_model_drift();
    if (version > old->abi_version) return cidg_fail_(CIDG_ABI_MISMATCH, "the host is too new", error);
    return real->create(real, version, method, step_size, charge_to_mass, stepper, error);
}

static const char *parameter_name(const cidg_model *old, size_t index) {
    (void)old;
    return cidg_parameter_name(cidg_model_drift(), index);
}

static const char *method_name(const cidg_model *old, size_t index) {
    (void)old;
    return cidg_method_name(cidg_model_drift(), index);
}

const cidg_model *cidg_model_old(void) {
    static cidg_model old;
    memcpy(&old, cidg_model_drift(), offsetof(cidg_model, set_motion));
    old.abi_version = 1;
    old.name = "old";
    old.create = create;
    old.parameter_name = parameter_name;
    old.method_name = method_name;
    return &old;
}
