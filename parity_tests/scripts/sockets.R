# Brownian curves with noise, on a socket cluster. A pilot run goes first.
library(BTSinFLRM)
library(parallel)

tGrid <- (1:12) / 12
covariance <- outer(tGrid, tGrid, pmin)

width_at <- function(h) {
  curves <- mvtnorm::rmvnorm(32, sigma = covariance)
  X <- curves[1:30, ]
  Y <- c(X %*% tGrid) / 12 + rnorm(30, sd = 0.2)
  res <- BTSinFLRM::RBinFLRM(X, Y, curves[31:32, ], tGrid, 2, h, 2, M_bts = 130)
  mean(apply(res$RBintervals[[1]][, , "ICI_sym"], 1, diff))
}

set.seed(1)
pilot <- width_at(2)

cluster <- makeCluster(2)
clusterExport(cluster, c("tGrid", "covariance"))
clusterSetRNGStream(cluster, 99)
widths <- parSapply(cluster, 2:6, width_at)
stopCluster(cluster)
print(c(pilot, widths))
