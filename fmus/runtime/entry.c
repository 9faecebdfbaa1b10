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
    return !(MODEL_IS_SAMPLED && core->interface_type == MODEL_EXCHANGE) ||
           core_refuse(core, "this FMU is for co-simulation alone");
}

bool entry_switch_logging(Core *core, bool on, const char *const *categories, size_t count) {
    bool errors = count == 0, warnings = count == 0;
    for (size_t i = 0; i < count; i++) {
        const char *category = categories[i] ? categories[i] : "(null)";
        if (strcmp(category, ERROR_CATEGORY) == 0) errors = true;
        else if (MODEL_IS_SAMPLED && strcmp(category, WARNING_CATEGORY) == 0) warnings = true;
        else return core_refuse(core, "log category %s is unknown; there is only " ERROR_CATEGORY "%s", category,
                                MODEL_IS_SAMPLED ? " and " WARNING_CATEGORY : "");
    }
    if (errors) core->is_silent = !on;
    if (warnings) core->hides_warnings = !on;
    return true;
}

bool entry_read_reals(Core *core, const unsigned *references, size_t count, double *values) {
    for (size_t i = 0; i < count; i++)
        if (!core_read(core, KIND_REAL, references[i], &values[i])) return false;
    return true;
}

bool entry_read_texts(Core *core, const unsigned *references, size_t count, const char **texts) {
    for (size_t i = 0; i < count; i++) {
        double index = 0;
        if (!core_read(core, KIND_STRING, references[i], &index)) return false;
        texts[i] = model_variables[references[i]].texts[(size_t)index];
    }
    return true;
}

/* No text can change, but an importer may set what is there already. */
bool entry_write_texts(Core *core, const unsigned *references, size_t count, const char *const *texts) {
    for (size_t i = 0; i < count; i++) {
        if (!core_accepts(core, KIND_STRING, references[i], 0)) return false;
        const Variable *variable = &model_variables[references[i]];
        if (!texts[i] || strcmp(texts[i], variable->texts[0]) != 0)
            return core_refuse(core, "cannot set %s to %s: " FIXED_AT_EXPORT, variable->name,
                               texts[i] ? texts[i] : "(null)", variable->texts[0]);
    }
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
