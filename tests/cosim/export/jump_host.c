/* A master with no Python, for Linux or Windows, which flies the plant by the controller. Built with -DFMI=2 or 3.
 *
 * Usage: jump_host FIRST LAST STATE_FILE  PLANT GUID  CONTROLLER GUID  REFERENCE...
 * The references are those of the 23 measured signals and the 9 commands: the plant's, then the controller's.
 * It goes from tick FIRST to tick LAST, prints the measured signals, and writes both states to the file.
 * Unless FIRST is 0, it starts from the states in that file.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2Functions.h"
#include "fmi3Functions.h"

#ifdef _WIN32
#include <windows.h>
#define OPEN(path) LoadLibraryA(path)
#define SYMBOL(library, name) (void (*)(void)) GetProcAddress(library, name)
#else
#include <dlfcn.h>
#define OPEN(path) dlopen(path, RTLD_NOW | RTLD_LOCAL)
#define SYMBOL dlsym
#endif

#define FIND(fmu, name) ((name##TYPE *)SYMBOL((fmu)->library, #name))
#define CALL(fmu, name, ...) need(!FIND(fmu, name)((fmu)->instance, ##__VA_ARGS__), #name)
#if FMI == 2
#define EITHER(in_fmi2, in_fmi3) in_fmi2
#else
#define EITHER(in_fmi2, in_fmi3) in_fmi3
#endif

enum { MEASURED = 23, COMMANDS = 9, SIGNALS = MEASURED + COMMANDS };
static const double STEP = 0.01;

typedef struct {
    void *library, *instance;
    unsigned references[SIGNALS];
} Fmu;

static void need(bool succeeded, const char *what) {
    if (!succeeded) fprintf(stderr, "%s failed\n", what), exit(1);
}

static void start(Fmu *fmu, char **file_and_guid, char **references) {
    need((fmu->library = OPEN(file_and_guid[0])), file_and_guid[0]);
    fmu->instance = EITHER(
        FIND(fmu, fmi2Instantiate)("a", fmi2CoSimulation, file_and_guid[1], NULL, &(fmi2CallbackFunctions){0}, 0, 0),
        FIND(fmu, fmi3InstantiateCoSimulation)("a", file_and_guid[1], NULL, 0, 0, 0, 0, NULL, 0, NULL, NULL, NULL));
    need(fmu->instance, "instantiating");
    EITHER(CALL(fmu, fmi2EnterInitializationMode), CALL(fmu, fmi3EnterInitializationMode, 0, 0, 0, 0, 0));
    EITHER(CALL(fmu, fmi2ExitInitializationMode), CALL(fmu, fmi3ExitInitializationMode));
    for (int i = 0; i < SIGNALS; i++) fmu->references[i] = (unsigned)atoi(references[i]);
}

static void pass(Fmu *from, Fmu *to, int first, size_t count, double *values) {
    const unsigned *theirs = from->references + first, *ours = to->references + first;
    EITHER(CALL(from, fmi2GetReal, theirs, count, values), CALL(from, fmi3GetFloat64, theirs, count, values, count));
    EITHER(CALL(to, fmi2SetReal, ours, count, values), CALL(to, fmi3SetFloat64, ours, count, values, count));
}

static void step(Fmu *fmu, int tick) {
    EITHER(CALL(fmu, fmi2DoStep, tick * STEP, STEP, 1),
           CALL(fmu, fmi3DoStep, tick * STEP, STEP, 1, &(bool){0}, &(bool){0}, &(bool){0}, &(double){0}));
}

static void save_or_restore(Fmu *fmu, FILE *file, bool saves) {
    void *state = NULL;
    size_t size;
    EITHER(CALL(fmu, fmi2GetFMUstate, &state), CALL(fmu, fmi3GetFMUState, &state));
    EITHER(CALL(fmu, fmi2SerializedFMUstateSize, state, &size), CALL(fmu, fmi3SerializedFMUStateSize, state, &size));
    void *bytes = malloc(size);
    if (saves) {
        EITHER(CALL(fmu, fmi2SerializeFMUstate, state, bytes, size), CALL(fmu, fmi3SerializeFMUState, state, bytes, size));
        need(fwrite(bytes, size, 1, file), "writing");
    } else {
        need(fread(bytes, size, 1, file), "reading");
        EITHER(CALL(fmu, fmi2DeSerializeFMUstate, bytes, size, &state),
               CALL(fmu, fmi3DeserializeFMUState, bytes, size, &state));
        EITHER(CALL(fmu, fmi2SetFMUstate, state), CALL(fmu, fmi3SetFMUState, state));
    }
    free(bytes);
}

static void use_file(const char *path, Fmu *plant, Fmu *controller, bool saves) {
    FILE *file = fopen(path, saves ? "wb" : "rb");
    need(file, path);
    save_or_restore(plant, file, saves);
    save_or_restore(controller, file, saves);
    fclose(file);
}

int main(int argc, char **argv) {
    need(argc == 8 + 2 * SIGNALS, "counting the arguments");
    Fmu plant, controller;
    start(&plant, argv + 4, argv + 8);
    start(&controller, argv + 6, argv + 8 + SIGNALS);
    int tick = atoi(argv[1]);
    if (tick) use_file(argv[3], &plant, &controller, false);
    double measured[MEASURED], commands[COMMANDS];
    for (;; tick++) {
        pass(&plant, &controller, 0, MEASURED, measured);
        if (tick == atoi(argv[2])) break;
        step(&controller, tick);
        pass(&controller, &plant, MEASURED, COMMANDS, commands);
        step(&plant, tick);
    }
    use_file(argv[3], &plant, &controller, true);
    for (int i = 0; i < MEASURED; i++) printf("%.17g\n", measured[i]);
    return 0;
}
