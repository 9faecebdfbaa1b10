/* FMI 2.0: the life of an instance, and its saved states. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi.h"

typedef struct {
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    char *name;
} Log;

/* The core comes first, so that an fmi2Component points at both. */
typedef struct {
    Core core;
    Log log;
} Instance;

/* The logger reads % as printf does, and # as the start of a value reference. Doubled, each is itself. */
static void report(void *context, bool is_error, const char *message) {
    const Log *log = context;
    char escaped[2 * MESSAGE_SIZE], *end = escaped;
    for (; *message; message++) {
        if (*message == '%' || *message == '#') *end++ = *message;
        *end++ = *message;
    }
    *end = '\0';
    if (log->logger)
        log->logger(log->environment, log->name, is_error ? fmi2Error : fmi2Warning,
                    is_error ? ERROR_CATEGORY : WARNING_CATEGORY, escaped);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    (void)resources, (void)visible, (void)logging; /* which in FMI 2 is for debugging: an error comes with a message */
    if (!callbacks) return NULL;
    Instance *instance = calloc(1, sizeof *instance + (name ? strlen(name) : 0) + 1);
    if (!instance) return NULL;
    instance->log = (Log){callbacks->logger, callbacks->componentEnvironment, (char *)(instance + 1)};
    if (name) strcpy(instance->log.name, name);
    instance->core.report = report;
    instance->core.context = &instance->log;
    instance->core.interface_type = type == fmi2ModelExchange ? MODEL_EXCHANGE : CO_SIMULATION;
    core_reset(&instance->core);
    if (type != fmi2ModelExchange && type != fmi2CoSimulation)
        core_refuse(&instance->core, "the type %d is neither model exchange nor co-simulation", (int)type);
    else if (entry_may_instantiate(&instance->core, name, guid))
        return instance;
    free(instance);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count, const fmi2String categories[]) {
    return status(ARRAY_GIVEN(categories, count) && entry_switch_logging(c, on, categories, count));
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    (void)has_tolerance, (void)tolerance;
    return status(c && core_set_interval(c, start, has_stop ? stop : INFINITY));
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return status(c && core_begin_initialisation(c)); }

fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return status(c && core_end_initialisation(c)); }

fmi2Status fmi2Terminate(fmi2Component c) { return status(c && core_terminate(c)); }

fmi2Status fmi2Reset(fmi2Component c) {
    if (c) core_reset(c);
    return status(c != NULL);
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    return status(GIVEN(state) && entry_save(c, state));
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    return status(GIVEN(state) && core_restore(c, state));
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    if (c) entry_free_state(state);
    return status(c != NULL);
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    if (!GIVEN(state) || !GIVEN(size)) return fmi2Error;
    *size = sizeof(Snapshot);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    return status(GIVEN(state) && GIVEN(bytes) && core_serialise(c, state, bytes, size));
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    return status(GIVEN(bytes) && GIVEN(state) && entry_deserialise(c, bytes, size, state));
}
