/* Steps one statically linked FMU for a second. Compiled once for each, with its sources on the include path and
 * -DFMI=2 or 3, -DPREFIX= its functions' prefix, -DRUN= a name for this function, and -DOUTPUT= a value reference.
 */
#include "layout.h"

#if FMI == 2
#define FMI2_FUNCTION_PREFIX PREFIX
#include "fmi2Functions.h"

double RUN(void) {
    double value = -99;
    void *c = fmi2Instantiate("a", fmi2CoSimulation, MODEL_GUID, NULL, &(fmi2CallbackFunctions){0}, 0, 0);
    if (!fmi2EnterInitializationMode(c) && !fmi2ExitInitializationMode(c) && !fmi2DoStep(c, 0, 1, 1))
        fmi2GetReal(c, &(fmi2ValueReference){OUTPUT}, 1, &value);
    fmi2FreeInstance(c);
    return value;
}
#else
#define FMI3_FUNCTION_PREFIX PREFIX
#include "fmi3Functions.h"

double RUN(void) {
    double value = -99, time;
    bool flag;
    void *c = fmi3InstantiateCoSimulation("a", MODEL_GUID, NULL, 0, 0, 0, 0, NULL, 0, NULL, NULL, NULL);
    if (!fmi3EnterInitializationMode(c, 0, 0, 0, 0, 0) && !fmi3ExitInitializationMode(c) &&
        !fmi3DoStep(c, 0, 1, 1, &flag, &flag, &flag, &time))
        fmi3GetFloat64(c, &(fmi3ValueReference){OUTPUT}, 1, &value, 1);
    fmi3FreeInstance(c);
    return value;
}
#endif
