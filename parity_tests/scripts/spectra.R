# A calibration on a file of (simulated) spectra, with four samples held out at random.
library(BTSinFLRM)

data <- read.csv("spectra.csv")
spectra <- scale(as.matrix(data[, 3:20]))
fat <- log(data$fat)
wavelengths <- seq(900, 1070, by = 10)

set.seed(8)
held_out <- sample(nrow(data), 4)
X <- spectra[-held_out, ]
Y <- fat[-held_out]
X0 <- spectra[held_out, ]

paired <- PBinFLRM(X, Y, X0, wavelengths, kn_vec = 4, hn_vec = 5, gn_vec = 4, M_bts = 90)
residual <- RBinFLRM(X, Y, X0, wavelengths, kn_vec = 4, hn_vec = 5, gn_vec = 4)
print(paired$PBintervals[[1]][, , "untrunc", "II_sym/std"])
