/* Several headers beside cidg.h, a parameter that is set, and data from a file. */
#include <stdio.h>

#include "cidg.h"
#include "map.h"
#include "trap.h"
#include "trap_b.h"
/* A header may be included twice. */
#include "trap.h"

static double data[MAP_DATA_COUNT];

int main(void) {
    const double at[3] = {0.1, 0.2, 0.3};
    double e[3], b[3];
    trap_parameters trap = trap_defaults();
    const trap_b_parameters other = trap_b_defaults();
    map_parameters map = map_defaults();
    map_state s = map_start(at, at);
    FILE *file = fopen("map.bin", "rb");
    if (!file || fread(data, sizeof data, 1, file) != 1) return 1;
    trap.depth = 3;
    printf("%.17g %.17g %d\n", trap_potential(&trap, at, 0), trap_b_potential(&other, at, 0),
           map_step(&map, &s, 0.1, 1) == MAP_NO_DATA);
    map.data = data;
    map_fields(&map, at, 0, e, b);
    printf("%.17g %.17g %.17g %.17g %.17g %.17g %.17g\n", map_potential(&map, at, 0), e[0], e[1], e[2], b[0], b[1], b[2]);
    return fclose(file);
}
