// Boost.odeint's classical RK4, a row at a time. rates.h is made from the model.
// Run as: program FROM TO ROWS STEPS STEP OUTPUT
#include <array>
#include <boost/numeric/odeint.hpp>
#include <ctime>
#include <cmath>
#include <cstdio>
#include <vector>

#include "rates.h"

int main(int, char **argv) {
  const double from = atof(argv[1]), to = atof(argv[2]), h = atof(argv[5]);
  const long rows = atol(argv[3]), steps = atol(argv[4]);
  std::vector<State> finals(rows, START);
  boost::numeric::odeint::runge_kutta4<State> stepper;
  const auto started = std::clock();
  for (long row = 0; row < rows; row++) {
    const double p = from + (to - from) * row / (rows - 1);
    State y = START;
    boost::numeric::odeint::integrate_n_steps(stepper, Rates{p}, y, 0.0, h, steps);
    finals[row] = y;
  }
  printf("%.9f\n", double(std::clock() - started) / CLOCKS_PER_SEC);
  FILE *output = fopen(argv[6], "wb");
  return !output || fwrite(finals.data(), sizeof(State), rows, output) != size_t(rows) || fclose(output);
}
