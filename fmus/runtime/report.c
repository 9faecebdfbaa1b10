/* The wording of refusals. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core.h"

enum { MOST_PARAMETERS_SHOWN = 12 };

/* Short where that reads back as the same number, else in full. */
Digits core_digits(double value) {
    Digits digits;
    snprintf(digits.text, sizeof digits.text, "%.15g", value);
    if (strtod(digits.text, NULL) != value) snprintf(digits.text, sizeof digits.text, "%.17g", value);
    return digits;
}

bool core_refuse(const Core *core, const char *format, ...) {
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (!core->is_silent) core->report(core->context, true, message);
    return false;
}

static const char *describe(Phase phase) {
    switch (phase) {
    case INSTANTIATED: return "before initialisation";
    case INITIALISING: return "during initialisation";
    case STEPPING: return "after initialisation";
    case AT_EVENT: return "in event mode";
    case INTEGRATING: return "in continuous-time mode";
    case TERMINATED: return "after termination";
    default: return "after a failed step; reset the instance or restore a state";
    }
}

bool core_allows(const Core *core, unsigned phases, const char *action) {
    return (core->phase & phases) || core_refuse(core, "cannot %s %s", action, describe(core->phase));
}

bool core_serves(const Core *core, Interface interface_type, unsigned phases, const char *action) {
    if (core->interface_type == interface_type) return core_allows(core, phases, action);
    return core_refuse(core, "cannot %s: this instance is for %s", action,
                       core->interface_type == MODEL_EXCHANGE ? "model exchange" : "co-simulation");
}

bool core_checks_pass(const Core *core) {
    if (N_CHECKS == 0 || core->failed_check == N_CHECKS) return true;
    const Check *check = &model_checks[core->failed_check];
    char values[MESSAGE_SIZE] = "";
    size_t used = 0;
    for (size_t i = 0; i < check->count && i < MOST_PARAMETERS_SHOWN && used < sizeof values; i++) {
        unsigned reference = check->parameters[i];
        used += (size_t)snprintf(values + used, sizeof values - used, "%s%s = %s", i ? ", " : "",
                                 model_variables[reference].name, core_digits(core->values[reference]).text);
    }
    return core_refuse(core, "%s (%s%s)", check->message, values,
                       check->count > MOST_PARAMETERS_SHOWN ? ", ..." : "");
}
