/* Steps dart_controller.c through random runs, with samples that no sensor should give among them.
 *
 * Prints how many commands were finite and how many were not, and then the steps in each phase.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>

#include "dart_controller.h"

static double between(double low, double high) {
    static uint64_t seed = 1;
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return low + (high - low) * (double)(seed >> 11) / 9007199254740992.0;
}

static double reading(int run, double size) {
    static const double awkward[] = {0, 1e-320, 1e300, -1e300, INFINITY, -INFINITY, NAN};
    return run % 2 && between(0, 1) < 0.01 ? awkward[(int)between(0, 7)] : between(-size, size);
}

int main(void) {
    long answers[2] = {0}, phases[4] = {0};
    for (int run = 0; run < 100; run++) {
        DartController controller;
        dart_init(&controller);
        for (int tick = 0; tick < 200; tick++) {
#define R(size) reading(run, size)
            DartMeasurement sample = {0.01 * tick, tick - 50 + R(1), R(2), 4 + R(4), 12 + R(12), R(2), R(8), R(1), R(1),
                                      R(1), R(2), R(2), R(2), {R(250), R(250), R(250), R(250)}, R(0.7), 3 + R(3),
                                      tick < 80 || tick > 180 ? (int)between(0, 5) : 0, false};
            DartCommand command;
            answers[!dart_step(&controller, &sample, &command)]++;
            if (!isfinite(command.torque[0]) || !isfinite(command.brake[3]) || !isfinite(command.steer)) return 1;
            phases[dart_status(&controller).phase]++;
        }
    }
    printf("%ld %ld %ld %ld %ld %ld\n", answers[0], answers[1], phases[0], phases[1], phases[2], phases[3]);
    return 0;
}
