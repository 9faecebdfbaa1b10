/* FMI 3.0: variables and their directional derivatives. */
#include "fmi.h"

#define ARRAYS_GIVEN                                                                                                  \
    (ARRAY_GIVEN(references, count) && ARRAY_GIVEN(values, n_values) && one_each(c, __func__, count, n_values))

const char *core_kind_name(Kind kind) { return (const char *[]){"Float64", "Int32", "Boolean", "String"}[kind]; }

/* Every variable is a scalar, so that wheelSpeed[1] is the same name as in FMI 2. */
static bool one_each(const Core *core, const char *function, size_t n_references, size_t n_values) {
    return n_references == n_values ||
           core_refuse(core, "%s: %zu values were given for %zu scalar variables", function, n_values, n_references);
}

static double truth(const void *values, size_t i) { return ((const fmi3Boolean *)values)[i]; }

fmi3Status fmi3GetFloat64(fmi3Instance c, const fmi3ValueReference references[], size_t count, fmi3Float64 values[],
                          size_t n_values) {
    return status(ARRAYS_GIVEN && entry_read_reals(c, references, count, values));
}

#define GET_WHOLE(Type, kind)                                                                                         \
    fmi3Status fmi3Get##Type(fmi3Instance c, const fmi3ValueReference references[], size_t count,                     \
                             fmi3##Type values[], size_t n_values) {                                                  \
        if (!ARRAYS_GIVEN) return fmi3Error;                                                                          \
        for (size_t i = 0; i < count; i++) {                                                                          \
            double value = 0;                                                                                         \
            if (!core_read(c, kind, references[i], &value)) return fmi3Error;                                         \
            values[i] = (fmi3##Type)value;                                                                            \
        }                                                                                                             \
        return fmi3OK;                                                                                                \
    }

GET_WHOLE(Int32, KIND_INTEGER)
GET_WHOLE(Boolean, KIND_BOOLEAN)

#define SET(Type, kind, element)                                                                                      \
    fmi3Status fmi3Set##Type(fmi3Instance c, const fmi3ValueReference references[], size_t count,                     \
                             const fmi3##Type values[], size_t n_values) {                                            \
        return status(ARRAYS_GIVEN && entry_write(c, kind, references, count, values, element));                      \
    }

SET(Float64, KIND_REAL, entry_real)
SET(Int32, KIND_INTEGER, entry_integer)
SET(Boolean, KIND_BOOLEAN, truth)

/* Importers ask for none of a type that the model lacks, which is no error. */
static bool lacks_type(const Core *core, const char *type, size_t count) {
    return count == 0 || core_refuse(core, "no variable is of type %s", type);
}

#define LACKING(Type)                                                                                                 \
    fmi3Status fmi3Get##Type(fmi3Instance c, const fmi3ValueReference references[], size_t count,                     \
                             fmi3##Type values[], size_t n_values) {                                                  \
        return status(ARRAYS_GIVEN && lacks_type(c, #Type, count));                                                   \
    }                                                                                                                 \
    fmi3Status fmi3Set##Type(fmi3Instance c, const fmi3ValueReference references[], size_t count,                     \
                             const fmi3##Type values[], size_t n_values) {                                            \
        return status(ARRAYS_GIVEN && lacks_type(c, #Type, count));                                                   \
    }

LACKING(Float32)
LACKING(Int8)
LACKING(UInt8)
LACKING(Int16)
LACKING(UInt16)
LACKING(UInt32)
LACKING(Int64)
LACKING(UInt64)

fmi3Status fmi3GetString(fmi3Instance c, const fmi3ValueReference references[], size_t count, fmi3String values[],
                         size_t n_values) {
    return status(ARRAYS_GIVEN && entry_read_texts(c, references, count, values));
}

fmi3Status fmi3SetString(fmi3Instance c, const fmi3ValueReference references[], size_t count, const fmi3String values[],
                         size_t n_values) {
    return status(ARRAYS_GIVEN && entry_write_texts(c, references, count, values));
}

fmi3Status fmi3GetBinary(fmi3Instance c, const fmi3ValueReference references[], size_t count, size_t sizes[],
                         fmi3Binary values[], size_t n_values) {
    (void)sizes;
    return status(ARRAYS_GIVEN && lacks_type(c, "Binary", count));
}

fmi3Status fmi3SetBinary(fmi3Instance c, const fmi3ValueReference references[], size_t count, const size_t sizes[],
                         const fmi3Binary values[], size_t n_values) {
    (void)sizes;
    return status(ARRAYS_GIVEN && lacks_type(c, "Binary", count));
}

fmi3Status fmi3GetClock(fmi3Instance c, const fmi3ValueReference references[], size_t count, fmi3Clock values[]) {
    return status(ARRAY_GIVEN(references, count) && ARRAY_GIVEN(values, count) && lacks_type(c, "Clock", count));
}

fmi3Status fmi3SetClock(fmi3Instance c, const fmi3ValueReference references[], size_t count, const fmi3Clock values[]) {
    return status(ARRAY_GIVEN(references, count) && ARRAY_GIVEN(values, count) && lacks_type(c, "Clock", count));
}

fmi3Status fmi3GetDirectionalDerivative(fmi3Instance c, const fmi3ValueReference unknowns[], size_t n_unknowns,
                                        const fmi3ValueReference knowns[], size_t n_knowns, const fmi3Float64 seed[],
                                        size_t n_seed, fmi3Float64 result[], size_t n_result) {
    return status(ARRAY_GIVEN(unknowns, n_unknowns) && ARRAY_GIVEN(result, n_result) &&
                  ARRAY_GIVEN(knowns, n_knowns) && ARRAY_GIVEN(seed, n_seed) &&
                  one_each(c, __func__, n_unknowns, n_result) && one_each(c, __func__, n_knowns, n_seed) &&
                  core_differentiate(c, unknowns, n_unknowns, knowns, n_knowns, seed, result));
}
