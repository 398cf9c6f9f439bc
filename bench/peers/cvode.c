// A sweep by CVODE's BDF with a dense direct solver and the exact Jacobian. model.h gives N, START, rates and jacobian.
// Arguments: LOW HIGH ROWS END RTOL ATOL OUT. It prints the CPU seconds, and writes the final states.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <time.h>

#include "model.h"

static int right_side(double t, N_Vector y, N_Vector slopes, void *p) {
  rates(t, *(double *)p, NV_DATA_S(y), NV_DATA_S(slopes));
  return 0;
}

static int slopes_of(double t, N_Vector y, N_Vector f, SUNMatrix J, void *p, N_Vector a, N_Vector b, N_Vector c) {
  jacobian(t, *(double *)p, NV_DATA_S(y), SM_DATA_D(J));
  return 0;
}

int main(int count, char **args) {
  double low = atof(args[1]), high = atof(args[2]), end = atof(args[4]), p, reached;
  int rows = atoi(args[3]);
  double *finals = malloc(sizeof(double) * N * rows);
  SUNContext context;
  SUNContext_Create(NULL, &context);
  N_Vector y = N_VNew_Serial(N, context);
  SUNMatrix J = SUNDenseMatrix(N, N, context);
  void *solver = CVodeCreate(CV_BDF, context);
  memcpy(NV_DATA_S(y), START, sizeof START);
  CVodeInit(solver, right_side, 0, y);
  CVodeSStolerances(solver, atof(args[5]), atof(args[6]));
  CVodeSetUserData(solver, &p);
  CVodeSetLinearSolver(solver, SUNLinSol_Dense(y, J, context), J);
  CVodeSetJacFn(solver, slopes_of);
  CVodeSetMaxNumSteps(solver, 1000000);

  clock_t started = clock();
  for (int row = 0; row < rows; row++) {
    p = low + (high - low) * row / (rows - 1);
    memcpy(NV_DATA_S(y), START, sizeof START);
    CVodeReInit(solver, 0, y);
    if (CVode(solver, end, y, &reached, CV_NORMAL) < 0) return 1;
    memcpy(finals + N * row, NV_DATA_S(y), sizeof START);
  }
  printf("%g\n", (double)(clock() - started) / CLOCKS_PER_SEC);
  FILE *out = fopen(args[7], "wb");
  fwrite(finals, sizeof(double), N * rows, out);
  return fclose(out);
}
