/* FMI 3.0: the life of an instance, and its saved states. */
#include <math.h>
#include <stdlib.h>

#include "fmi.h"

typedef struct {
    fmi3LogMessageCallback logger;
    fmi3InstanceEnvironment environment;
} Log;

/* The core comes first, so that an fmi3Instance points at both. */
typedef struct {
    Core core;
    Log log;
} Instance;

static void report(void *context, bool is_error, const char *message) {
    const Log *log = context;
    if (log->logger)
        log->logger(log->environment, is_error ? fmi3Error : fmi3Warning, is_error ? ERROR_CATEGORY : WARNING_CATEGORY,
                    message);
}

const char *fmi3GetVersion(void) { return fmi3Version; }

static fmi3Instance instantiate(Interface interface_type, fmi3String name, fmi3String token, bool logging, Log log) {
    Instance *instance = calloc(1, sizeof *instance);
    if (!instance) return NULL;
    instance->log = log;
    instance->core.report = report;
    instance->core.context = &instance->log;
    instance->core.is_silent = instance->core.hides_warnings = !logging;
    instance->core.interface_type = interface_type;
    core_reset(&instance->core);
    if (entry_may_instantiate(&instance->core, name, token)) return instance;
    free(instance);
    return NULL;
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                          fmi3Boolean logging, fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback logger) {
    (void)resources, (void)visible;
    return instantiate(MODEL_EXCHANGE, name, token, logging, (Log){logger, environment});
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return,
                                         const fmi3ValueReference intermediates[], size_t n_intermediates,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                         fmi3IntermediateUpdateCallback update) {
    (void)resources, (void)visible, (void)early_return;
    (void)intermediates, (void)n_intermediates, (void)update;
    Log log = {logger, environment};
    if (!event_mode) return instantiate(CO_SIMULATION, name, token, logging, log);
    if (logging) report(&log, true, "this FMU has no event mode in co-simulation");
    return NULL;
}

fmi3Instance fmi3InstantiateScheduledExecution(fmi3String name, fmi3String token, fmi3String resources,
                                               fmi3Boolean visible, fmi3Boolean logging,
                                               fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                               fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
                                               fmi3UnlockPreemptionCallback unlock) {
    (void)name, (void)token, (void)resources, (void)visible, (void)update, (void)lock, (void)unlock;
    if (logging) report(&(Log){logger, environment}, true, "this FMU has no scheduled execution");
    return NULL;
}

void fmi3FreeInstance(fmi3Instance c) { free(c); }

fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t count, const fmi3String categories[]) {
    return status(ARRAY_GIVEN(categories, count) && entry_switch_logging(c, on, categories, count));
}

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    (void)has_tolerance, (void)tolerance;
    return status(c && core_set_interval(c, start, has_stop ? stop : INFINITY) && core_begin_initialisation(c));
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { return status(c && core_end_initialisation(c)); }

fmi3Status fmi3Terminate(fmi3Instance c) { return status(c && core_terminate(c)); }

fmi3Status fmi3Reset(fmi3Instance c) {
    if (c) core_reset(c);
    return status(c != NULL);
}

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *state) { return status(GIVEN(state) && entry_save(c, state)); }

fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState state) {
    return status(GIVEN(state) && core_restore(c, state));
}

fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *state) {
    if (c) entry_free_state(state);
    return status(c != NULL);
}

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState state, size_t *size) {
    if (!GIVEN(state) || !GIVEN(size)) return fmi3Error;
    *size = sizeof(Snapshot);
    return fmi3OK;
}

fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState state, fmi3Byte bytes[], size_t size) {
    return status(GIVEN(state) && GIVEN(bytes) && core_serialise(c, state, bytes, size));
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size, fmi3FMUState *state) {
    return status(GIVEN(bytes) && GIVEN(state) && entry_deserialise(c, bytes, size, state));
}
