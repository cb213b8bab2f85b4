/* Steps particles with the header m.h. It reads a count of steps, a step size, q/m and then starts, and
 * writes position, velocity, status and the largest change of energy of each, all as raw doubles. */
#include <stdio.h>

#include "m.h"

int main(void) {
    const m_parameters p = m_defaults();
    double run[3], start[6];
    if (fread(run, sizeof run, 1, stdin) != 1) return 1;
    while (fread(start, sizeof start, 1, stdin) == 1) {
        m_state s = m_start(start, start + 3);
        const double energy = m_energy(&p, &s, run[2]);
        double rest[2] = {0, 0};
        for (long step = 0; step < run[0] && rest[0] == 0; step++) {
            const m_state before = s;
            rest[0] = m_step(&p, &s, run[1], run[2]);
            if (rest[0] != 0 && (s.time != before.time || s.position[0] < before.position[0] || s.position[0] > before.position[0])) return 2;
            const double change = fabs(m_energy(&p, &s, run[2]) - energy);
            if (!(change <= rest[1])) rest[1] = change;
        }
        fwrite(s.position, sizeof s.position, 1, stdout);
        fwrite(s.velocity, sizeof s.velocity, 1, stdout);
        fwrite(rest, sizeof rest, 1, stdout);
    }
    return 0;
}
