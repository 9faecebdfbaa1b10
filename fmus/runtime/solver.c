/* Evaluation of the model's equations, and the classical Runge-Kutta step. */
#include <math.h>

#include "core.h"

/* A step that is over a whole number of sub-steps by this fraction of one is so by rounding alone. */
#define SUB_STEP_SLACK 1e-6
#define MOST_SUB_STEPS 1e8

typedef void Equations(const double *t, const double *x, const double *u, const double *c, const double *g,
                       double *result);

void core_update_constants(Core *core) {
    if (core->constants_fresh) return;
    const double *parameters = core->values + FIRST_PARAMETER;
    double passed[AT_LEAST_ONE(N_CHECKS)];
    model_prepare(parameters, core->constants, passed, &core->step_limit);
    core->failed_check = 0;
    while (core->failed_check != N_CHECKS && passed[core->failed_check] == 1) core->failed_check++;
    if (core->phase & BEFORE_START) model_initial(parameters, core->values + FIRST_STATE);
    core->constants_fresh = true;
}

void core_gather(const Core *core, double time, const double *states, double *gathered) {
    const double last = AT_LEAST_ONE(N_CONSTANTS) - 1;
    model_locate(&time, states, core->values + FIRST_INPUT, core->constants, gathered);
    for (size_t i = 0; i != N_GATHERED; i++) {
        /* NaN fails the first comparison, and so reads offset 0. */
        double offset = gathered[i] > 0 ? gathered[i] : 0;
        gathered[i] = core->constants[(int)(offset < last ? offset : last)];
    }
}

static void evaluate(const Core *core, Equations *equations, double time, const double *states, double *result) {
    double gathered[AT_LEAST_ONE(N_GATHERED)];
    core_gather(core, time, states, gathered);
    equations(&time, states, core->values + FIRST_INPUT, core->constants, gathered, result);
}

static void update(Core *core, bool *fresh, Equations *equations, size_t first) {
    if (*fresh) return;
    core_update_constants(core);
    evaluate(core, equations, core->values[TIME], core->values + FIRST_STATE, core->values + first);
    *fresh = true;
}

void core_update_rates(Core *core) { update(core, &core->rates_fresh, model_derivatives, FIRST_RATE); }

void core_update_outputs(Core *core) { update(core, &core->outputs_fresh, model_observe, FIRST_OUTPUT); }

static void runge_kutta(Core *core, double time, double step) {
    double *states = core->values + FIRST_STATE;
    double k[4][AT_LEAST_ONE(N_STATES)], trial[AT_LEAST_ONE(N_STATES)];
    evaluate(core, model_derivatives, time, states, k[0]);
    for (int stage = 1; stage < 4; stage++) {
        double ahead = stage < 3 ? step / 2 : step;
        for (size_t i = 0; i != N_STATES; i++) trial[i] = states[i] + ahead * k[stage - 1][i];
        evaluate(core, model_derivatives, time + ahead, trial, k[stage]);
    }
    for (size_t i = 0; i != N_STATES; i++) states[i] += step / 6 * (k[0][i] + 2 * (k[1][i] + k[2][i]) + k[3][i]);
}

bool core_advance(Core *core, double from, double length) {
    double longest = fmin(core->values[SOLVER_STEP], core->step_limit);
    double count = fmax(1, ceil(length / longest - SUB_STEP_SLACK));
    if (count > MOST_SUB_STEPS)
        return core_refuse(core, "a step of %s s needs %.3g sub-steps of %s s; the most allowed is %.3g",
                           core_digits(length).text, count, core_digits(longest).text, MOST_SUB_STEPS);

    double step = length / count;
    core->rates_fresh = core->outputs_fresh = false;
    for (double done = 0; done < count; done++) {
        runge_kutta(core, from + done * step, step);
        core->values[TIME] = from + (done + 1) * step;
        if (!core_states_are_finite(core)) {
            core->phase = FAILED;
            return false;
        }
    }
    return true;
}
