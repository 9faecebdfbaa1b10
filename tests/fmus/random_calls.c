/* Makes random FMI calls, right and wrong, on a few instances. Built with an FMU's sources and -DFMI=2 or 3.
 *
 * Arrays are allocated at exactly their stated size, so that AddressSanitizer sees any overrun.
 * Usage: random_calls COUNT. Prints how often each kind of call was accepted and refused.
 */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "layout.h"

#if FMI == 2
#define FMI2_FUNCTION_PREFIX MODEL_PREFIX
#include "fmi2Functions.h"
#define API(name) fmi2##name
#define EITHER(in_fmi2, in_fmi3) in_fmi2
#define COUNTED(values, count) values
#else
#define FMI3_FUNCTION_PREFIX MODEL_PREFIX
#include "fmi3Functions.h"
#define API(name) fmi3##name
#define EITHER(in_fmi2, in_fmi3) in_fmi3
#define COUNTED(values, count) values, count
#endif

enum { INSTANCES = 3, STATES = 4, KINDS_OF_CALL = 26 };

static uint64_t seed = 1;
static size_t messages;

static unsigned below(unsigned limit) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(seed >> 33) % limit;
}

static double number(void) {
    static const double awkward[] = {0, -0.0, 1, -1, 1e-320, 1e300, -1e300, INFINITY, -INFINITY, NAN};
    return below(8) ? below(2000) / 1000.0 : awkward[below(10)];
}

static unsigned reference(void) {
    if (!below(30)) return below(2) ? N_VALUES : ~0u;
    return below(2) ? below(N_VALUES) : FIRST_INPUT + below(N_VALUES - FIRST_INPUT);
}

#define OR_NULL(pointer) (below(40) ? (pointer) : NULL)

#if FMI == 2
static void logger(void *host, const char *name, fmi2Status level, const char *category, const char *text, ...) {
    (void)host, (void)level;
    messages += *name && *category && strlen(text);
}

static void *instantiate(bool exchange) {
    fmi2CallbackFunctions callbacks = {.logger = logger};
    return fmi2Instantiate("a", exchange ? fmi2ModelExchange : fmi2CoSimulation, MODEL_GUID, NULL, &callbacks, 0, 0);
}
#else
static void logger(void *host, fmi3Status level, const char *category, const char *text) {
    (void)host, (void)level;
    messages += *category && strlen(text);
}

static void *instantiate(bool exchange) {
    if (exchange) return fmi3InstantiateModelExchange("a", MODEL_GUID, NULL, 0, 1, NULL, logger);
    return fmi3InstantiateCoSimulation("a", MODEL_GUID, NULL, 0, 1, 0, 0, NULL, 0, NULL, logger, NULL);
}
#endif

static int round_trip(void *c, void **state) {
    size_t size = 0;
    int result = EITHER(fmi2SerializedFMUstateSize, fmi3SerializedFMUStateSize)(c, *state, OR_NULL(&size));
    if (result) return result;
    if (!below(8)) size = 1 + below((unsigned)size + 8);
    API(Byte) *bytes = calloc(size, 1);
    result = EITHER(fmi2SerializeFMUstate, fmi3SerializeFMUState)(c, *state, OR_NULL(bytes), size);
    if (!below(4)) bytes[below((unsigned)size)] ^= 1;
    if (!result) {
        EITHER(fmi2FreeFMUstate, fmi3FreeFMUState)(c, state);
        result = EITHER(fmi2DeSerializeFMUstate, fmi3DeserializeFMUState)(c, OR_NULL(bytes), size, OR_NULL(state));
    }
    free(bytes);
    return result;
}

static int call(unsigned kind, void *c, void **state, size_t n, unsigned *names, double *reals, int *integers,
                API(Boolean) *truths) {
    API(Boolean) flag;
    const API(ValueReference) time = TIME, input = FIRST_INPUT;
    double now = 0, change, step = below(10) ? 0.004 : number() * 0.01;
    switch (kind) {
#if FMI == 2
    case 0: return below(2) ? fmi2SetupExperiment(c, 0, 0, number(), !below(4), number()) : fmi2EnterInitializationMode(c);
    case 1: return fmi2NewDiscreteStates(c, OR_NULL(&(fmi2EventInfo){0}));
    case 2: return fmi2GetReal(c, &time, 1, &now) || fmi2DoStep(c, below(10) ? now : number(), step, 0);
    case 3: return fmi2GetDirectionalDerivative(c, names, n, &input, 1, &step, reals);
    case 4: return fmi2GetDirectionalDerivative(c, &(unsigned){FIRST_RATE}, 1, names, n, reals, &change);
#else
    case 0: return fmi3EnterInitializationMode(c, 0, 0, number(), !below(4), number());
    case 1: return fmi3UpdateDiscreteStates(c, &flag, &flag, OR_NULL(&flag), &flag, &flag, OR_NULL(&now));
    case 2: return fmi3GetFloat64(c, &time, 1, &now, 1) ||
                   fmi3DoStep(c, below(10) ? now : number(), step, 0, &flag, &flag, OR_NULL(&flag), OR_NULL(&now));
    case 3: return fmi3GetDirectionalDerivative(c, names, n, &input, 1, &step, 1, reals, n);
    case 4: return fmi3GetDirectionalDerivative(c, &(unsigned){FIRST_RATE}, 1, names, n, reals, n, &change, 1);
#endif
    case 5: return API(ExitInitializationMode)(c);
    case 6: return API(Terminate)(c);
    case 7: return API(Reset)(c);
    case 8: return EITHER(fmi2GetReal, fmi3GetFloat64)(c, names, n, COUNTED(reals, n));
    case 9: return EITHER(fmi2SetReal, fmi3SetFloat64)(c, names, n, COUNTED(reals, n));
    case 10: return EITHER(fmi2GetInteger, fmi3GetInt32)(c, names, n, COUNTED(integers, n));
    case 11: return EITHER(fmi2SetInteger, fmi3SetInt32)(c, names, n, COUNTED(integers, n));
    case 12: return API(GetBoolean)(c, names, n, COUNTED(truths, n));
    case 13: return API(SetBoolean)(c, names, n, COUNTED(truths, n));
    case 14: return EITHER(fmi2GetFMUstate, fmi3GetFMUState)(c, OR_NULL(state));
    case 15: return EITHER(fmi2SetFMUstate, fmi3SetFMUState)(c, *state);
    case 16: return round_trip(c, state);
    case 17: return API(EnterEventMode)(c);
    case 18: return API(EnterContinuousTimeMode)(c);
    case 19: return API(CompletedIntegratorStep)(c, 0, OR_NULL(&flag), OR_NULL(&flag));
    case 20: return API(SetTime)(c, number());
    case 21: return API(SetContinuousStates)(c, reals, n);
    case 22: return API(GetContinuousStates)(c, reals, n);
    case 23: return EITHER(fmi2GetDerivatives, fmi3GetContinuousStateDerivatives)(c, reals, n);
    case 24: return API(GetNominalsOfContinuousStates)(c, reals, n);
    default: return API(GetEventIndicators)(c, reals, n);
    }
}

static int call_with_random_arrays(unsigned kind, void *c, void **state) {
    size_t n = kind > 20 && below(4) ? N_STATES : below(4);
    unsigned *names = calloc(n, sizeof *names);
    double *reals = calloc(n, sizeof *reals);
    int *integers = calloc(n, sizeof *integers);
    API(Boolean) *truths = calloc(n, sizeof *truths);
    for (size_t i = 0; i < n; i++) {
        names[i] = reference();
        reals[i] = n < 4 || !below(N_STATES) ? number() : 0.1;
        integers[i] = (int)below(8) - 1;
        truths[i] = below(2);
    }
    int result = call(kind, c, state, n, OR_NULL(names), OR_NULL(reals), OR_NULL(integers), OR_NULL(truths));
    free(names), free(reals), free(integers), free(truths);
    return result;
}

int main(int argc, char **argv) {
    void *instances[INSTANCES] = {0}, *states[STATES] = {0};
    size_t tally[KINDS_OF_CALL][2] = {{0}};
    for (long left = argc > 1 ? atol(argv[1]) : 0; left > 0; left--) {
        void **instance = &instances[below(INSTANCES)];
        if (!*instance || !below(300)) {
            API(FreeInstance)(*instance);
            *instance = instantiate(below(2));
        }
        unsigned kind = below(KINDS_OF_CALL);
        if ((kind == 6 || kind == 7) && below(4)) continue; /* lets runs last */
        void *c = OR_NULL(*instance);
        size_t before = messages;
        bool refused = call_with_random_arrays(kind, c, &states[below(STATES)]) != 0;
        tally[kind][refused]++;
        if (c && refused != (messages > before)) return fprintf(stderr, "call %u: status and log disagree\n", kind), 1;
    }
    for (int i = 0; i < STATES; i++) EITHER(fmi2FreeFMUstate, fmi3FreeFMUState)(instances[0], &states[i]);
    for (int i = 0; i < INSTANCES; i++) API(FreeInstance)(instances[i]);
    for (int i = 0; i < KINDS_OF_CALL; i++) printf("%zu %zu\n", tally[i][0], tally[i][1]);
    return 0;
}
