/* What all FMI 3.0 entry points need. */
#ifndef FMI_H
#define FMI_H

#include "entry.h"

/* An importer gives its own prefix to link two FMUs with one model identifier. */
#ifndef FMI3_FUNCTION_PREFIX
#define FMI3_FUNCTION_PREFIX MODEL_PREFIX
#endif
#include "fmi3Functions.h"

static inline fmi3Status status(bool succeeded) { return succeeded ? fmi3OK : fmi3Error; }

#endif
