/* Evaluation of the model's equations. */
#include "core.h"

void core_update_constants(Core *core) {
    if (core->constants_fresh) return;
    const double *parameters = core->values + FIRST_PARAMETER;
    double passed[AT_LEAST_ONE(N_CHECKS)];
    model_prepare(parameters, core->constants, passed, &core->step_limit);
    core->failed_check = 0;
    while (core->failed_check != N_CHECKS && passed[core->failed_check] == 1) core->failed_check++;
    if (core->phase & BEFORE_START)
        model_initial(parameters, core->values + TIME, core->values + FIRST_INPUT, core->values + FIRST_STATE);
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

void core_evaluate(const Core *core, Equations *equations, double time, const double *states, double *result) {
    double gathered[AT_LEAST_ONE(N_GATHERED)];
    core_gather(core, time, states, gathered);
    equations(&time, states, core->values + FIRST_INPUT, core->constants, gathered, result);
}

static void update(Core *core, bool *fresh, Equations *equations, size_t first) {
    if (*fresh) return;
    core_update_constants(core);
    core_evaluate(core, equations, core->values[TIME], core->values + FIRST_STATE, core->values + first);
    *fresh = true;
}

void core_update_rates(Core *core) { update(core, &core->rates_fresh, model_derivatives, FIRST_RATE); }

void core_update_outputs(Core *core) { update(core, &core->outputs_fresh, model_observe, FIRST_OUTPUT); }

bool core_guards_hold(const Core *core, double time, const double *states) {
    if (N_GUARDS == 0) return true;
    double holding[AT_LEAST_ONE(N_GUARDS)];
    core_evaluate(core, model_watch, time, states, holding);
    for (size_t i = 0; i != N_GUARDS; i++)
        if (holding[i] != 1) return core_refuse(core, "%s (at time %.9g)", model_guards[i], time);
    return true;
}
