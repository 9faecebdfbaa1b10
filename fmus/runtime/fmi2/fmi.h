/* What all FMI 2.0 entry points need. */
#ifndef FMI_H
#define FMI_H

#include "entry.h"

/* An importer gives its own prefix to link two FMUs with one model identifier. */
#ifndef FMI2_FUNCTION_PREFIX
#define FMI2_FUNCTION_PREFIX MODEL_PREFIX
#endif
#include "fmi2Functions.h"

static inline fmi2Status status(bool succeeded) { return succeeded ? fmi2OK : fmi2Error; }

#endif
