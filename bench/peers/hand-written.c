// The practical limit: RK4 written by hand for one model, a row in each lane, DEPTH vectors interleaved.
// Build with -DLORENZ, -DTWO_CITY, -DSEITR or -DSEASONAL, -DDEPTH=n, and perhaps -DADD_TWICE.
// Run as: program FROM TO ROWS STEPS STEP OUTPUT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX__)
#define LANES 4
#else
#define LANES 2
#endif
typedef double V __attribute__((vector_size(8 * LANES)));
#define EACH(i, n) _Pragma("GCC unroll 16") for (int i = 0; i < n; i++)

// `rates` leaves out a constant factor of each rate where that saves a product. SCALE puts it back, in the step.
#ifdef LORENZ
#define STATES 3
static const double START[] = {1, 0, 0}, SCALE[] = {10, 1, 1};
static inline void rates(const V *u, V rho, double season, V *du) {
  du[0] = u[1] - u[0];
  du[1] = u[0] * (rho - u[2]) - u[1];
  du[2] = u[0] * u[1] - 8.0 / 3 * u[2];
}
#elif defined(SEITR)
#define STATES 10
#define TRAVEL (exp(0.01) + exp(0.02) + exp(0.03) - 3)
static const double START[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
#define SCALE ((const double[]){1, 1, TRAVEL, TRAVEL, TRAVEL, 1, 1, TRAVEL, TRAVEL, TRAVEL})
static inline void rates(const V *u, V beta, double season, V *du) {
  EACH(c, 2) {
    const V *here = u + 5 * c, *there = u + 5 - 5 * c;
    const double treated = c ? 0.6 : 0.03, leaving = 0.2 + TRAVEL;
    V force = c ? 0.4 * here[2] : beta * here[2], infections = force * here[0];
    du[5 * c] = 1 + TRAVEL * there[0] - leaving * here[0] - infections;
    du[5 * c + 1] = infections + TRAVEL * there[1] - (leaving + 0.4) * here[1];
    du[5 * c + 2] = there[2] + 0.4 / TRAVEL * here[1] - (treated + 0.2) / TRAVEL * here[2];
    du[5 * c + 3] = there[3] + treated / TRAVEL * here[2] - (leaving + 0.5) / TRAVEL * here[3];
    du[5 * c + 4] = there[4] + 0.5 / TRAVEL * here[3] - leaving / TRAVEL * here[4];
  }
}
#elif defined(SEASONAL)
#define STATES 3
static const double START[] = {0.0556, 0.00053, 0.00019}, SCALE[] = {1800, 1800, 35.84};
static inline void rates(const V *u, V forcing, double season, V *du) {
  V infections = (1 + forcing * season) * u[0] * u[2];
  du[0] = 0.02 / 1800 - 0.02 / 1800 * u[0] - infections;
  du[1] = infections - 35.86 / 1800 * u[1];
  du[2] = u[1] - 100.02 / 35.84 * u[2];
}
#else
#define STATES 6
#define BIRTHS 1.0
#define DEATH 0.2
#define RECOVERY 0.1
#define TRAVEL 0.5
#define WANING 0.001
#define ON_THE_WAY (0.1 * TRAVEL)
static const double START[] = {3, 1.5, 2.5, 2.5, 2.5, 2.5}, SCALE[] = {1, 1, TRAVEL, 1, 1, TRAVEL};
static inline void rates(const V *u, V beta, double season, V *du) {
  V contact[2];
  EACH(c, 2) contact[c] = u[3 * c] * u[3 * c + 1] / (u[3 * c] + u[3 * c + 1] + u[3 * c + 2]);
  EACH(c, 2) {
    const V *here = u + 3 * c, *there = u + 3 - 3 * c;
    V infections = beta * contact[c] + ON_THE_WAY * contact[1 - c];
    du[3 * c] = BIRTHS - (DEATH + TRAVEL) * here[0] + TRAVEL * there[0] + WANING * here[2] - infections;
    du[3 * c + 1] = infections - (DEATH + RECOVERY + TRAVEL) * here[1] + TRAVEL * there[1];
    du[3 * c + 2] = there[2] + RECOVERY / TRAVEL * here[1] - (DEATH + TRAVEL + WANING) / TRAVEL * here[2];
  }
}
#endif

// Two additions beat one multiply-add where the processor has adders to spare.
#ifdef ADD_TWICE
#define PLUS_TWICE(sum, k) (sum + k + k)
#else
#define PLUS_TWICE(sum, k) (sum + 2 * k)
#endif

// `seasons` has the cosine at every half step, worked out once for all rows.
static void integrate(const V *swept, const double *seasons, int steps, double h, V y[DEPTH][STATES]) {
  V u[DEPTH][STATES], stage[DEPTH][STATES], sum[DEPTH][STATES], k[STATES];
  EACH(d, DEPTH) EACH(i, STATES) u[d][i] = START[i] - (V){0};
  for (int step = 0; step < steps; step++) {
    EACH(d, DEPTH) {
      rates(u[d], swept[d], seasons[2 * step], k);
      EACH(i, STATES) sum[d][i] = k[i], stage[d][i] = u[d][i] + h / 2 * SCALE[i] * k[i];
    }
    EACH(middle, 2) EACH(d, DEPTH) {
      rates(stage[d], swept[d], seasons[2 * step + 1], k);
      EACH(i, STATES) sum[d][i] = PLUS_TWICE(sum[d][i], k[i]), stage[d][i] = u[d][i] + (middle ? h : h / 2) * SCALE[i] * k[i];
    }
    EACH(d, DEPTH) {
      rates(stage[d], swept[d], seasons[2 * step + 2], k);
      EACH(i, STATES) u[d][i] += h / 6 * SCALE[i] * (sum[d][i] + k[i]);
    }
  }
  EACH(d, DEPTH) EACH(i, STATES) y[d][i] = u[d][i];
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int, char **argv) {
  double from = atof(argv[1]), to = atof(argv[2]), h = atof(argv[5]);
  long rows = atol(argv[3]), steps = atol(argv[4]);
  double *finals = malloc(sizeof(double) * STATES * (rows + DEPTH * LANES));
  double started = now(), *seasons = malloc(sizeof(double) * (2 * steps + 1));
  for (long half = 0; half <= 2 * steps; half++) seasons[half] = cos(M_PI * h * half);
  for (long row = 0; row < rows; row += DEPTH * LANES) {
    V swept[DEPTH], y[DEPTH][STATES];
    EACH(d, DEPTH) EACH(l, LANES) swept[d][l] = from + (to - from) * (row + d * LANES + l) / (rows - 1);
    integrate(swept, seasons, steps, h, y);
    EACH(d, DEPTH) EACH(l, LANES) EACH(i, STATES) finals[(row + d * LANES + l) * STATES + i] = y[d][i][l];
  }
  printf("%.9f\n", now() - started);
  FILE *output = fopen(argv[6], "wb");
  return !output || fwrite(finals, sizeof(double), STATES * rows, output) != (size_t)(STATES * rows) || fclose(output);
}
