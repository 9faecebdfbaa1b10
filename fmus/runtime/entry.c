#include "entry.h"

#include <stdlib.h>
#include <string.h>

bool entry_given(const Core *core, const void *pointer, const char *function, const char *argument) {
    if (!pointer) core_refuse(core, "%s: %s is a null pointer", function, argument);
    return pointer != NULL;
}

bool entry_may_instantiate(const Core *core, const char *name, const char *guid) {
    if (!name || !*name) return core_refuse(core, "the instance needs a name");
    if (!guid || strcmp(guid, MODEL_GUID) != 0)
        return core_refuse(core, "the GUID is %s, but this binary has %s", guid ? guid : "missing", MODEL_GUID);
    return true;
}

/* Only errors are logged, so any list of known categories means all of them. */
bool entry_switch_logging(Core *core, bool on, const char *const *categories, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!categories[i] || strcmp(categories[i], LOG_CATEGORY) != 0)
            return core_refuse(core, "log category %s is unknown; there is only " LOG_CATEGORY,
                               categories[i] ? categories[i] : "(null)");
    core->is_silent = !on;
    return true;
}

/* Importers ask for none of a type that the model lacks, which is no error. */
bool entry_lacks_type(const Core *core, const char *type, size_t count) {
    return count == 0 || core_refuse(core, "no variable is of type %s", type);
}

bool entry_read_reals(Core *core, const unsigned *references, size_t count, double *values) {
    for (size_t i = 0; i < count; i++)
        if (!core_read(core, KIND_REAL, references[i], &values[i])) return false;
    return true;
}

/* Writes all or none. */
bool entry_write(Core *core, Kind kind, const unsigned *references, size_t count, const void *values,
                 Element *element) {
    for (size_t i = 0; i < count; i++)
        if (!core_accepts(core, kind, references[i], element(values, i))) return false;
    for (size_t i = 0; i < count; i++) core_write(core, references[i], element(values, i));
    return true;
}

double entry_real(const void *values, size_t i) { return ((const double *)values)[i]; }

double entry_integer(const void *values, size_t i) { return ((const int32_t *)values)[i]; }

static bool allocate_state(const Core *core, void **state) {
    *state = malloc(sizeof(Snapshot));
    return *state || core_refuse(core, "no memory for a state of %zu bytes", sizeof(Snapshot));
}

bool entry_save(const Core *core, void **state) {
    if (!*state && !allocate_state(core, state)) return false;
    core_save(core, *state);
    return true;
}

bool entry_deserialise(const Core *core, const void *bytes, size_t size, void **state) {
    Snapshot snapshot;
    if (!core_deserialise(core, bytes, size, &snapshot) || !allocate_state(core, state)) return false;
    *(Snapshot *)*state = snapshot;
    return true;
}

/* The standard has a null pointer ignored here. */
void entry_free_state(void **state) {
    if (!state) return;
    free(*state);
    *state = NULL;
}
