# deSolve's lsoda, a row at a time. rates.R is made from the model. Arguments: FROM TO ROWS STEPS STEP OUTPUT RTOL
library(deSolve)
source("rates.R")
given <- commandArgs(trailingOnly = TRUE)
number <- as.numeric(given[-6])
started <- proc.time()[["elapsed"]]
finals <- sapply(seq(number[1], number[2], length.out = number[3]), function(p) {
  lsoda(START, c(0, number[4] * number[5]), rates, p, rtol = number[6], atol = number[6] * 1e-4, maxsteps = 1e6)[2, -1]
})
cat(proc.time()[["elapsed"]] - started, "\n")
writeBin(as.vector(finals), given[6])
