/* A host that is not Python. Usage: host LIBRARY GUID RESOURCES_URI OUTPUT_REFERENCE
   It steps two instances in turn with all inputs at zero, and prints that output of each. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include "fmi2Functions.h"

#define FMI(name) ((name##TYPE *)dlsym(library, #name))

static void show(fmi2ComponentEnvironment host, fmi2String name, fmi2Status status, fmi2String category,
                 fmi2String message, ...) {
    fprintf(stderr, "%s\n", message);
}

int main(int argc, char **argv) {
    void *library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
    if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
    fmi2CallbackFunctions callbacks = {show, calloc, free, NULL, NULL};
    for (int run = 0; run < 2; run++) {
        fmi2ValueReference output = atoi(argv[4]);
        double value;
        fmi2Component c = FMI(fmi2Instantiate)("c", fmi2CoSimulation, argv[2], argv[3], &callbacks, 0, 1);
        if (!c || FMI(fmi2SetupExperiment)(c, 0, 0, 0, 0, 0) || FMI(fmi2EnterInitializationMode)(c)
            || FMI(fmi2ExitInitializationMode)(c) || FMI(fmi2DoStep)(c, 0, 0.01, 1)
            || FMI(fmi2GetReal)(c, &output, 1, &value) || FMI(fmi2Terminate)(c))
            return 2;
        FMI(fmi2FreeInstance)(c);
        printf("%.17g\n", value);
    }
    return dlclose(library);
}
