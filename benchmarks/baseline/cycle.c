// The cycle of `spex run`, as one would write it in plain C for one potential: single-threaded,
// scalar, with ziggurat noise, and recording nothing. Compile it with -include and a header from ../models.
//
// usage: cycle PAIRS CYCLES
// It prints the mean path time and the steps in a cycle, to show that it did the same work.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "normal.h"

#define WALKER_STEPS 100
#define MAX_FRAMES 100000
#define SPACING (SIGMA / NODES_PER_SIGMA)
#define NODES 512
#define REACH (7 * NODES_PER_SIGMA / 2)
#define EACH(i) _Pragma("GCC unroll 20") for (int i = 0; i < N; i++)

typedef struct { double x[N]; } Point;
typedef struct { Point at, velocity; } Walker;
typedef struct { Point *frames; int interior, capacity; } Path;

// The bias: a cubic B-spline along the first coordinate, or the first two.

static double grid[BIASED == 1 ? 1 : NODES][NODES];

static inline double spline(const double *c, double t, double *slope) {
    double a = (c[2] - c[0]) * 0.5;
    double b = (c[0] + c[2]) * 0.5 - c[1];
    double d = (c[3] - c[0]) * (1.0 / 6) + (c[1] - c[2]) * 0.5;
    *slope = (a + t * (2 * b + t * 3 * d)) * (1 / SPACING);
    return (c[0] + 4 * c[1] + c[2]) * (1.0 / 6) + t * (a + t * (b + t * d));
}

static inline double bias(const Point *p, double slope[2]) {
    double x = p->x[0] * (1 / SPACING) + NODES / 2;
    double y = p->x[1] * (1 / SPACING) + NODES / 2;
    double values[4];
    double slopes[4];
    double unused;
    int i = (int)x;
    int j = (int)y;
    if (BIASED == 1) return spline(&grid[0][i - 1], x - i, slope);
    for (int k = 0; k < 4; k++) values[k] = spline(&grid[j - 1 + k][i - 1], x - i, &slopes[k]);
    slope[0] = spline(slopes, y - j, &unused);
    return spline(values, y - j, &slope[1]);
}

// gaussian fills in a hill's factors along one axis, and returns the node of the first.
static inline int gaussian(double centre, double height, double *factors) {
    const double variance = NODES_PER_SIGMA * NODES_PER_SIGMA;
    double position = centre / SPACING + NODES / 2;
    int first = (int)position - REACH;
    double distance = first - position;
    double bend = exp(-1 / variance);
    double ratio = exp(-(distance + 0.5) / variance);
    double value = height * exp(-distance * distance / (2 * variance));
    for (int i = 0; i <= 2 * REACH + 1; i++, value *= ratio, ratio *= bend) factors[i] = value;
    return first;
}

static void add_hill(const Point *at) {
    double unused[2];
    double along[2 * REACH + 2];
    double across[2 * REACH + 2] = {1};
    int column = gaussian(at->x[0], HEIGHT * exp(-bias(at, unused) / (KT * (BIAS_FACTOR - 1))), along);
    int row = BIASED == 1 ? 0 : gaussian(at->x[1], 1, across);
    for (int j = 0; j <= (BIASED == 1 ? 0 : 2 * REACH + 1); j++)
        for (int i = 0; i <= 2 * REACH + 1; i++) grid[row + j][column + i] += across[j] * along[i];
}

// BAOAB, with the mass at 1.

static long steps;

static inline Point gradient(Point p, int biased) {
    Point g;
    double slope[2];
    potential_gradient(p.x, g.x);
    if (biased) {
        bias(&p, slope);
        for (int i = 0; i < BIASED; i++) g.x[i] += slope[i];
    }
    return g;
}

static inline __attribute__((always_inline)) void step(Point *p, Point *v, Point *g, int biased) {
    const double damping = exp(-FRICTION * DT);
    const double spread = sqrt((1 - damping * damping) * KT);
    Point noise;
    EACH(i) noise.x[i] = spread * normal();
    EACH(i) {
        v->x[i] -= DT / 2 * g->x[i];
        p->x[i] = p->x[i] + DT / 2 * noise.x[i] + DT / 2 * (1 + damping) * v->x[i];
    }
    *g = gradient(*p, biased);
    EACH(i) v->x[i] = damping * v->x[i] + noise.x[i] - DT / 2 * g->x[i];
}

static inline int state_of(Point p) {
    for (int s = 0; s < 2; s++) {
        double x = p.x[0] - WELLS[s][0];
        double y = p.x[1] - WELLS[s][1];
        if (x * x + y * y < STATE_RADIUS_SQUARED) return 1 + s;
    }
    return 0;
}

static inline Point thermal(void) {
    Point v;
    EACH(i) v.x[i] = sqrt(KT) * normal();
    return v;
}

// Shots. A trial path grows both ways from the middle of one buffer.

static Point trial[2 * MAX_FRAMES + 1], *const middle = trial + MAX_FRAMES;
static double weights[2 * MAX_FRAMES];

// half runs until a state, and returns it; or 0 after `limit` frames.
static int half(Point v, int direction, int limit, int *frames) {
    Point p = *middle;
    Point g = gradient(p, 0);
    int n = 0;
    int end = 0;
    while (!end && n < limit) {
        step(&p, &v, &g, 0);
        middle[direction * ++n] = p;
        end = state_of(p);
    }
    steps += *frames = n;
    return end;
}

// shoot leaves a transition path in `out`, if it finds one with at most `limit` interior frames.
static int shoot(Point from, int limit, Path *out) {
    Point v = thermal();
    Point back;
    EACH(i) back.x[i] = -v.x[i];
    int before, after;
    *middle = from;
    int first = half(back, -1, limit, &before);
    if (!first) return 0;
    int last = half(v, 1, limit - before + 1, &after);
    *out = (Path){middle - before, before + after - 1, 0};
    return last && last != first;
}

static void keep(Path *path, Path found) {
    if (path->capacity < found.interior + 2)
        path->frames = realloc(path->frames, (path->capacity = found.interior + 2) * sizeof(Point));
    memcpy(path->frames, found.frames, ((path->interior = found.interior) + 2) * sizeof(Point));
}

static double weigh(Path path) {
    double total = 0;
    double unused[2];
    for (int i = 0; i < path.interior; i++) total += weights[i] = exp(-bias(&path.frames[i + 1], unused) * (1 / KT));
    return total;
}

static void shooting_move(Path *path) {
    Path found;
    Point from = path->frames[1 + (int)(uniform() * path->interior)];
    if (shoot(from, fmin(path->interior / uniform(), MAX_FRAMES), &found)) keep(path, found);
}

// Paths are weighed only if the shot connects the states: here that is cheaper than an early stop.
static void exchange(Walker *walker, Path *path) {
    Path found;
    if (state_of(walker->at) || !shoot(walker->at, MAX_FRAMES, &found)) return;
    double new_weight = weigh(found);
    double old_weight = weigh(*path);
    if (uniform() * new_weight > old_weight) return;
    int pick = 0;
    for (double left = uniform() * old_weight; pick < path->interior - 1 && (left -= weights[pick]) > 0;) pick++;
    *walker = (Walker){path->frames[1 + pick], thermal()};
    keep(path, found);
}

static void walk(Walker *walker) {
    Point p = walker->at;
    Point v = walker->velocity;
    Point g = gradient(p, 1);
    for (int i = 0; i < WALKER_STEPS; i++) step(&p, &v, &g, 1);
    *walker = (Walker){p, v};
    steps += WALKER_STEPS;
}

int main(int argc, char **argv) {
    int pairs = argc == 3 ? atoi(argv[1]) : 0;
    int cycles = argc == 3 ? atoi(argv[2]) : 0;
    if (pairs < 1 || cycles < 1) return fprintf(stderr, "usage: %s PAIRS CYCLES\n", argv[0]), 2;
    build_ziggurat();
    Walker *walkers = calloc(pairs, sizeof *walkers);
    Path *paths = calloc(pairs, sizeof *paths), found;
    int *partner = calloc(pairs, sizeof *partner);
    Point *hills = calloc(pairs, sizeof *hills);
    double frames = 0;
    for (int i = 0; i < pairs; i++) {
        walkers[i] = (Walker){{{WELLS[0][0], WELLS[0][1]}}, thermal()};
        while (!shoot((Point){{SADDLE[0], SADDLE[1]}}, MAX_FRAMES, &found)) {}
        keep(&paths[i], found);
    }
    steps = 0;
    for (int cycle = 0; cycle < cycles; cycle++) {
        for (int i = 0; i < pairs; i++) {
            walk(&walkers[i]);
            hills[i] = walkers[i].at;
            shooting_move(&paths[i]);
            int other = uniform() * (i + 1);
            partner[i] = partner[other];
            partner[other] = i;
        }
        for (int i = 0; i < pairs; i++) {
            exchange(&walkers[partner[i]], &paths[i]);
            frames += paths[i].interior + 1;
        }
        for (int i = 0; i < pairs; i++) add_hill(&hills[i]);
    }
    printf("%g %g\n", frames * DT / pairs / cycles, (double)steps / pairs / cycles);
}
