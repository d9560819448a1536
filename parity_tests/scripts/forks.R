# The size of the wild test, with the replicates shared between two forked workers.
library(BTSinFLRM)
library(parallel)

one_replicate <- function(r) {
  X <- t(apply(matrix(rnorm(24 * 10), 24), 1, cumsum))
  Y <- X[, 3] + rt(24, df = 4)
  res <- WBinFLRM(X, Y, X[1:2, ], 1:10, 2, 3, 2, M_bts = 110)
  res$WBpvalues[[1]]["std2", "L2", "tilde"]
}

RNGkind("L'Ecuyer-CMRG")
set.seed(7)
pvalues <- unlist(mclapply(1:5, one_replicate, mc.cores = 2))
print(mean(pvalues < 0.05))
