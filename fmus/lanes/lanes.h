/* Instances of a model, one to a lane, stepped as runtime/solver.c steps one. */
#ifndef LANES_H
#define LANES_H

#include "equations.h"

typedef struct {
    Vector x[N_STATES], u[N_INPUTS], c[N_CONSTANTS];
    /* What the tables gave when they were last read. It holds while each probe stays between its bounds. */
    Vector g[N_GATHERED], low[N_PROBES], high[N_PROBES];
} Lanes;

/* The inputs follow the states, since outputs may depend on those that were last set. */
static void lanes_load(Lanes *lanes, int lane, const double *constants, const double *states) {
    for (int i = 0; i < N_CONSTANTS; i++) lanes->c[i][lane] = constants[i];
    for (int i = 0; i < N_STATES; i++) lanes->x[i][lane] = states[i];
    for (int i = 0; i < N_INPUTS; i++) lanes->u[i][lane] = states[N_STATES + i];
    lanes->low[0][lane] = NAN;
}

static void lanes_save(const Lanes *lanes, int lane, double *states) {
    for (int i = 0; i < N_STATES; i++) states[i] = lanes->x[i][lane];
    for (int i = 0; i < N_INPUTS; i++) states[N_STATES + i] = lanes->u[i][lane];
}

static void read_tables(Lanes *lanes, const Vector *time, const Vector *x) {
    Vector offsets[N_GATHERED];
    model_locate(time, x, lanes->u, lanes->c, offsets, lanes->low, lanes->high);
    for (int i = 0; i < N_GATHERED; i++) {
        Vector offset = smaller(kept((Mask)(offsets[i] > 0), offsets[i]), ALL(N_CONSTANTS - 1.0));
        EACH_LANE(lane) lanes->g[i][lane] = lanes->c[(int)offset[lane]][lane];
    }
}

INLINE void update_tables(Lanes *lanes, Mask busy, const Vector *time, const Vector *x) {
    Vector holds;
    model_holds(time, x, lanes->u, lanes->c, lanes->low, lanes->high, &holds);
    if (any(busy & (Mask)(holds == 0))) read_tables(lanes, time, x);
}

static void lanes_observe(Lanes *lanes, Mask busy, Vector time, Vector *outputs) {
    update_tables(lanes, busy, &time, lanes->x);
    model_observe(&time, lanes->x, lanes->u, lanes->c, lanes->g, outputs);
}

static void runge_kutta(Lanes *lanes, Mask busy, Vector time, Vector step) {
    Vector *x = lanes->x, k[4][N_STATES], trial[N_STATES];
    update_tables(lanes, busy, &time, x);
    model_derivatives(&time, x, lanes->u, lanes->c, lanes->g, k[0]);
    for (int stage = 1; stage < 4; stage++) {
        Vector ahead = stage < 3 ? step / 2 : step, then = time + ahead;
        for (int i = 0; i < N_STATES; i++) trial[i] = x[i] + ahead * k[stage - 1][i];
        update_tables(lanes, busy, &then, trial);
        model_derivatives(&then, trial, lanes->u, lanes->c, lanes->g, k[stage]);
    }
    for (int i = 0; i < N_STATES; i++)
        x[i] = chosen(busy, x[i] + step / 6 * (k[0][i] + 2 * (k[1][i] + k[2][i]) + k[3][i]), x[i]);
}

/* Each lane takes its own count of sub-steps, which may be none. */
static void lanes_step(Lanes *lanes, Vector from, Vector length, Vector count) {
    Vector step = length / larger(count, ALL(1.0));
    for (double done = 0; any((Mask)(done < count)); done++)
        runge_kutta(lanes, (Mask)(done < count), from + done * step, step);
}

static Mask lanes_finite(const Lanes *lanes) {
    Vector zero = {0};
    for (int i = 0; i < N_STATES; i++) zero += 0 * lanes->x[i];
    return (Mask)(zero == 0);
}

#endif
