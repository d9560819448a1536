# How often do the residual and wild intervals cover? One seed for each replicate.
library(BTSinFLRM)

replicates <- as.integer(commandArgs(TRUE)[1])
n <- 30; n_new <- 2; J <- 7
tGrid <- seq(0, 1, length.out = 16)
waves <- lapply(2 * pi * 1:3, function(w) sqrt(2) * rbind(sin(w * tGrid), cos(w * tGrid)))
ef <- do.call(rbind, c(1, waves))
ev <- (1:J)^-2
beta <- c((3 * (1:J)^-2.5) %*% ef)

covers <- function(ends, truth) ends[, "lower"] <= truth & truth <= ends[, "upper"]

one_replicate <- function(r) {
  set.seed(100 + r)
  X <- Xsim(n, ev, ef, xi_type = 2, nu_xi = 5)
  X0 <- Xsim(n_new, ev, ef)
  Y <- Ysim(X, beta, ev, ef, tGrid, distn_type = 1, var_type = 1, dep_type = 2)$Y
  truth <- c(sweep(X0, 2, colMeans(X)) %*% beta) / length(tGrid)
  residual <- RBinFLRM(X, Y, X0, tGrid, kn_vec = 2, hn_vec = 3:5, gn_vec = 3, M_bts = 150)
  wild <- WBinFLRM(X, Y, X0, tGrid, kn_vec = 2, hn_vec = 3:5, gn_vec = 3, M_bts = 150,
                   ap = 0.1, multiplier = "HM")
  c(residual = mean(covers(residual$RBintervals[["kn=2", "hn=4", "gn=3"]][, , "ICI_sym"], truth)),
    wild = mean(covers(wild$WBintervals[["kn=2", "hn=4", "gn=3"]][, , "untrunc", "II_sym/std"], truth)))
}

print(rowMeans(sapply(1:replicates, one_replicate)))
