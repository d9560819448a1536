# Fits fdapace to the draw that benchmarks/sparse_peers.py wrote: FPCA, then least squares on the
# scores. That is what fdapace's FLM does, which however does not return the curves.
suppressMessages(library(fdapace))
arguments <- commandArgs(TRUE)
setwd(arguments[1])
settings <- list(
  defaults = list(),
  "95% of variance" = list(FVEthreshold = 0.95), # as in the example of FLM
  "GCV and AIC" = list(methodBwMu = "GCV", methodBwCov = "GCV", methodSelectK = "AIC")
)[[arguments[2]]]

read_visits <- function(file) {
  table <- read.csv(file)
  list(Ly = unname(split(table$value, table$id)), Lt = unname(split(table$time, table$id)))
}
training <- read_visits("training.csv")
new <- read_visits("new.csv")
y <- readBin("y", "double", length(training$Ly))

start <- Sys.time()
components <- FPCA(training$Ly, training$Lt, c(settings, dataType = "Sparse"))
regression <- lm(y ~ components$xiEst)
seconds <- as.numeric(Sys.time() - start, units = "secs")

predicted <- predict(components, new$Ly, new$Lt)
writeBin(seconds, "seconds")
writeBin(c(cbind(1, predicted$scores) %*% coef(regression)), "responses")
writeBin(c(predicted$predGrid), "times")
writeBin(c(t(predicted$predCurves)), "curves")
