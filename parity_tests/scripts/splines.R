# Spline curves with skewed errors: the three multipliers on one stream, for two sample sizes.
library(BTSinFLRM)
library(splines)

set.seed(2024)
tGrid <- seq(0, 2, length.out = 20)
basis <- t(bs(tGrid, df = 8))
spread <- 1 / (1:8)
beta <- sin(pi * tGrid)

for (n in c(25, 35)) {
  scores <- matrix(rnorm(n * 8), n, 8)
  X <- scores %*% (basis * spread)
  errors <- 0.5 * (rweibull(n, shape = 1.5) - gamma(1 + 1 / 1.5))
  Y <- c(X %*% beta) / 10 + errors
  X0 <- X[c(2, 5, 6), ]
  for (multiplier in c("normal", "bin", "HM")) {
    res <- WBinFLRM(X, Y, X0, tGrid, 3, 4, 3, M_bts = 120, multiplier = multiplier)
    cat(n, multiplier, res$WBpvalues[[1]]["std2", "max", "tilde"], "\n")
  }
}
