/* A thrown brick with four flywheels, in another firm's names, signs and units. Its motion has a closed form.
   It serves as FMI 2 and FMI 3; in FMI 3 the first reference of a wheel's four is an array. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "fmi2Functions.h"
#include "fmi3Functions.h"

enum { X, DOWN, VX, SINK, DIP, DIP_RATE, GAP, SPIN, LOAD = SPIN + 4, DRIVE = LOAD + 4,
       X0 = DRIVE + 4, DOWN0, SPEED0, INERTIA, GRAVITY, FAIL_AT, NAN_AT, GAIN, COUNT = GAIN + 4 };
enum { ERRORS = 1, CALLS = 2 };
#define DEG (180 / M_PI)
#define RPM (30 / M_PI)

typedef struct { double v[COUNT]; fmi2CallbackLogger log2; fmi3LogMessageCallback log3; char *name;
                 int logs; } Brick;

static int spoilt; /* by a fatal error, after which the standard allows no call */

static Brick *create(const char *name) {
    if (spoilt) abort();
    puts("solver settings, as an FMU from OpenModelica prints them");
    Brick *b = calloc(1, sizeof(Brick));
    b->name = strdup(name);
    b->v[DOWN0] = -20000, b->v[INERTIA] = 2000, b->v[GRAVITY] = 9.81, b->v[FAIL_AT] = b->v[NAN_AT] = 1e9;
    for (int i = 0; i < 4; i++) b->v[GAIN + i] = 1;
    return b;
}

static int begin(Brick *b) {
    b->v[X] = b->v[X0], b->v[DOWN] = b->v[DOWN0], b->v[VX] = b->v[SPEED0], b->v[GAP] = -b->v[DOWN0];
    return 0;
}

static int advance(Brick *b, double t, double h) {
    double *v = b->v, torque = 0;
    if (v[FAIL_AT] < 0) return spoilt = 1, 4;
    if (b->logs & CALLS) return 3; /* a master that lets it log every step */
    if (t >= v[FAIL_AT]) {
        if (!(b->logs & ERRORS)) return 3;
        if (b->log2) b->log2(NULL, b->name, fmi2Error, "", "bearing %d is %s", 3, "too hot");
        else b->log3(NULL, fmi3Error, "", "bearing 3 is too hot");
        return 3;
    }
    for (int i = 0; i < 4; i++) {
        torque += 1000 * v[GAIN + i] * v[DRIVE + i];
        v[SPIN + i] += 1000 * v[GAIN + i] * v[DRIVE + i] * h / 10 * RPM;
    }
    v[X] += v[VX] / 3.6 * h * 1000;
    v[DOWN] += 1000 * h * (v[SINK] + v[GRAVITY] * h / 2), v[SINK] += v[GRAVITY] * h;
    v[DIP] += h * (v[DIP_RATE] - DEG * torque / v[INERTIA] * h / 2), v[DIP_RATE] -= DEG * torque / v[INERTIA] * h;
    v[GAP] = t >= v[NAN_AT] ? NAN : -v[DOWN];
    for (int i = 0; i < 4; i++) v[LOAD + i] = v[GAP] < 500;
    return 0;
}

static int move(Brick *b, const unsigned *refs, size_t n, double *values, size_t expected, int arrays, int set) {
    size_t k = 0;
    for (size_t i = 0; i < n; i++) {
        unsigned r = refs[i], length = arrays && (r == SPIN || r == LOAD || r == DRIVE || r == GAIN) ? 4 : 1;
        for (unsigned j = 0; j < length; j++, k++) {
            if (k >= expected) return 3;
            if (set) b->v[r + j] = values[k]; else values[k] = b->v[r + j];
        }
    }
    return k == expected ? 0 : 3;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    Brick *b = create(name);
    b->log2 = callbacks->logger, b->logs = logging ? ERRORS | CALLS : 0;
    return b;
}
void fmi2FreeInstance(fmi2Component c) { free(((Brick *)c)->name), free(c); }
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String names[]) {
    int chosen = n ? 0 : ERRORS | CALLS, *logs = &((Brick *)c)->logs;
    for (size_t i = 0; i < n; i++) chosen |= strcmp(names[i], "logStatusError") ? CALLS : ERRORS;
    *logs = on ? *logs | chosen : *logs & ~chosen;
    return 0;
}
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return begin(c); }
fmi2Status fmi2DoStep(fmi2Component c, double t, double h, fmi2Boolean final) { return advance(c, t, h); }
fmi2Status fmi2GetReal(fmi2Component c, const unsigned r[], size_t n, double v[]) { return move(c, r, n, v, n, 0, 0); }
fmi2Status fmi2SetReal(fmi2Component c, const unsigned r[], size_t n, const double v[]) {
    return move(c, r, n, (double *)v, n, 0, 1);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, bool visible,
                                         bool logging, bool events, bool early, const unsigned required[], size_t n,
                                         void *host, fmi3LogMessageCallback log, fmi3IntermediateUpdateCallback update) {
    Brick *b = create(name);
    b->log3 = log, b->logs = logging ? ERRORS | CALLS : 0;
    return b;
}
void fmi3FreeInstance(fmi3Instance c) { fmi2FreeInstance(c); }
fmi3Status fmi3SetDebugLogging(fmi3Instance c, bool on, size_t n, const fmi3String names[]) {
    return (fmi3Status)fmi2SetDebugLogging(c, on, n, names);
}
fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { return begin(c); }
fmi3Status fmi3DoStep(fmi3Instance c, double t, double h, bool final, bool *event, bool *end, bool *early, double *last) {
    return advance(c, t, h);
}
fmi3Status fmi3GetFloat64(fmi3Instance c, const unsigned r[], size_t n, double v[], size_t m) {
    return move(c, r, n, v, m, 1, 0);
}
fmi3Status fmi3SetFloat64(fmi3Instance c, const unsigned r[], size_t n, const double v[], size_t m) {
    return move(c, r, n, (double *)v, m, 1, 1);
}
