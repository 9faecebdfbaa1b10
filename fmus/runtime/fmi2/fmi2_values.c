/* FMI 2.0: variables and their directional derivatives. */
#include "fmi.h"

#define ARRAYS_GIVEN (ARRAY_GIVEN(references, count) && ARRAY_GIVEN(values, count))

const char *core_kind_name(Kind kind) { return (const char *[]){"Real", "Integer", "Boolean", "String"}[kind]; }

static bool read_whole(Core *core, Kind kind, const fmi2ValueReference references[], size_t count, int values[]) {
    for (size_t i = 0; i < count; i++) {
        double value;
        if (!core_read(core, kind, references[i], &value)) return false;
        values[i] = (int)value;
    }
    return true;
}

static double truth(const void *values, size_t i) { return ((const fmi2Boolean *)values)[i] != fmi2False; }

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Real values[]) {
    return status(ARRAYS_GIVEN && entry_read_reals(c, references, count, values));
}

fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          fmi2Integer values[]) {
    return status(ARRAYS_GIVEN && read_whole(c, KIND_INTEGER, references, count, values));
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          fmi2Boolean values[]) {
    return status(ARRAYS_GIVEN && read_whole(c, KIND_BOOLEAN, references, count, values));
}

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2String values[]) {
    return status(ARRAYS_GIVEN && entry_read_texts(c, references, count, values));
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t count,
                       const fmi2Real values[]) {
    return status(ARRAYS_GIVEN && entry_write(c, KIND_REAL, references, count, values, entry_real));
}

fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          const fmi2Integer values[]) {
    return status(ARRAYS_GIVEN && entry_write(c, KIND_INTEGER, references, count, values, entry_integer));
}

fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          const fmi2Boolean values[]) {
    return status(ARRAYS_GIVEN && entry_write(c, KIND_BOOLEAN, references, count, values, truth));
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference references[], size_t count,
                         const fmi2String values[]) {
    return status(ARRAYS_GIVEN && entry_write_texts(c, references, count, values));
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t n_unknowns,
                                        const fmi2ValueReference knowns[], size_t n_knowns, const fmi2Real seed[],
                                        fmi2Real result[]) {
    return status(ARRAY_GIVEN(unknowns, n_unknowns) && ARRAY_GIVEN(result, n_unknowns) &&
                  ARRAY_GIVEN(knowns, n_knowns) && ARRAY_GIVEN(seed, n_knowns) &&
                  core_differentiate(c, unknowns, n_unknowns, knowns, n_knowns, seed, result));
}
