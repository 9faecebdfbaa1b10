/* Model exchange: the importer integrates. The model has no events, so event mode serves only to tune parameters. */
#include <math.h>

#include "core.h"

bool core_enter_event(Core *core) {
    if (!core_serves(core, MODEL_EXCHANGE, EXCHANGING, "enter event mode")) return false;
    core->phase = AT_EVENT;
    return true;
}

bool core_settle_event(Core *core) {
    return core_serves(core, MODEL_EXCHANGE, AT_EVENT, "update discrete states") && core_parameters_are_sound(core);
}

bool core_leave_event(Core *core) {
    if (!core_serves(core, MODEL_EXCHANGE, AT_EVENT, "enter continuous-time mode")) return false;
    if (!core_parameters_are_sound(core)) return false;
    core->phase = INTEGRATING;
    return true;
}

bool core_complete_step(const Core *core) {
    return core_serves(core, MODEL_EXCHANGE, INTEGRATING, "complete an integrator step") &&
           core_guards_hold(core, core->values[TIME], core->values + FIRST_STATE);
}

/* The stop time is no limit here: solvers step past it and interpolate back. */
bool core_set_time(Core *core, double time) {
    if (!core_serves(core, MODEL_EXCHANGE, EXCHANGING, "set the time")) return false;
    if (!isfinite(time)) return core_refuse(core, "cannot set the time to %s", core_digits(time).text);
    core_write(core, TIME, time);
    return true;
}

static bool may_pass_states(const Core *core, unsigned phases, const char *action, size_t count) {
    if (!core_serves(core, MODEL_EXCHANGE, phases, action)) return false;
    return count == N_STATES || core_refuse(core, "cannot %s: the model has %d, not %zu", action, N_STATES, count);
}

bool core_set_states(Core *core, const double *states, size_t count) {
    if (!may_pass_states(core, EXCHANGING, "set the states", count)) return false;
    for (unsigned i = 0; i != N_STATES; i++)
        if (!core_accepts(core, KIND_REAL, FIRST_STATE + i, states[i])) return false;
    for (unsigned i = 0; i != N_STATES; i++) core_write(core, FIRST_STATE + i, states[i]);
    return true;
}

static bool read_for_each_state(Core *core, unsigned first, double *values) {
    for (unsigned i = 0; i != N_STATES; i++)
        if (!core_read(core, KIND_REAL, first + i, &values[i])) return false;
    return true;
}

bool core_get_states(Core *core, double *states, size_t count) {
    return may_pass_states(core, READABLE, "read the states", count) && read_for_each_state(core, FIRST_STATE, states);
}

bool core_get_rates(Core *core, double *rates, size_t count) {
    return may_pass_states(core, READABLE, "read the derivatives", count) &&
           read_for_each_state(core, FIRST_RATE, rates);
}

bool core_get_nominals(const Core *core, double *nominals, size_t count) {
    if (!may_pass_states(core, INSTANTIATED | READABLE, "read the nominal states", count)) return false;
    for (size_t i = 0; i != N_STATES; i++) nominals[i] = model_variables[FIRST_STATE + i].nominal;
    return true;
}

bool core_get_indicators(const Core *core, size_t count) {
    return core_serves(core, MODEL_EXCHANGE, READABLE, "read event indicators") &&
           (count == 0 || core_refuse(core, "the model has no event indicators, not %zu", count));
}
