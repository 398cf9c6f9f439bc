// An SIR in GROUPS groups with a dense contact matrix, by Boost.odeint's RK4 over plain loops.
// Run as: program FROM TO ROWS STEPS STEP OUTPUT
#include <array>
#include <boost/numeric/odeint.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <vector>

constexpr int N = GROUPS, KINDS = STATES / GROUPS;
using State = std::array<double, STATES>;
static double contact[N][N];

// With four kinds of state, the second is latent.
struct Rates {
  double beta;
  void operator()(const State &y, State &dy, double) const {
    const double *S = &y[0], *E = &y[N], *I = &y[(KINDS - 2) * N], *R = &y[(KINDS - 1) * N];
    for (int i = 0; i < N; i++) {
      double force = 0;
      for (int j = 0; j < N; j++) force += contact[i][j] * I[j];
      double infections = beta * S[i] * force, onsets = KINDS == 4 ? 0.25 * E[i] : infections;
      dy[i] = 0.01 * R[i] - infections;
      if (KINDS == 4) dy[N + i] = infections - onsets;
      dy[(KINDS - 2) * N + i] = onsets - 0.2 * I[i];
      dy[(KINDS - 1) * N + i] = 0.2 * I[i] - 0.01 * R[i];
    }
  }
};

int main(int, char **argv) {
  double from = atof(argv[1]), to = atof(argv[2]), h = atof(argv[5]);
  long rows = atol(argv[3]), steps = atol(argv[4]);
  for (int i = 1; i <= N; i++)
    for (int j = 1; j <= N; j++) contact[i - 1][j - 1] = (1.5 + std::sin(i + 0.37 * j * j)) / N;
  std::vector<State> finals(rows);
  boost::numeric::odeint::runge_kutta4<State> stepper;
  std::clock_t started = std::clock();
  for (long row = 0; row < rows; row++) {
    State &y = finals[row];
    for (int i = 0; i < N; i++) y[i] = 0.999, y[(KINDS - 2) * N + i] = 0.001;
    Rates rates{from + (to - from) * row / (rows - 1)};
    for (long step = 0; step < steps; step++) stepper.do_step(rates, y, step * h, h);
  }
  std::printf("%.9f\n", double(std::clock() - started) / CLOCKS_PER_SEC);
  FILE *output = std::fopen(argv[6], "wb");
  return !output || std::fwrite(finals.data(), sizeof(State), rows, output) != size_t(rows) || std::fclose(output);
}
