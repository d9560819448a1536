"""A package that stands in for the original, so that plain R is enough to test the recorder."""

import subprocess

# Xsim as its docstring describes it, for normal xi. Like the original's bootstraps, it does not
# evaluate its arguments in their order.
CODE = """
Xsim <- function(n, ev, ef, xi_type = 1, nu_xi = 1) {
  force(ef)
  if (n > 99) stop("too many")
  if (n == 13) warning("unlucky")
  if (length(ev) != nrow(ef)) stop("ev does not fit ef")
  if (anyNA(ev)) stop("NaN after ", length(rnorm(n)), " draws")
  t(sapply(seq_len(n), function(i) { z <- rnorm(length(ev)); rnorm(1) * c((sqrt(ev) * z) %*% ef) }))
}
Ysim <- RBinFLRM <- PBinFLRM <- WBinFLRM <- function(X) X
"""


def install(source, library):
    (source / "R").mkdir()
    (source / "R" / "all.R").write_text(CODE)
    (source / "NAMESPACE").write_text('exportPattern(".")\n')
    (source / "DESCRIPTION").write_text("Package: BTSinFLRM\nVersion: 0.0.1\nTitle: A stand-in\n")
    subprocess.run(["R", "CMD", "INSTALL", "-l", library, source], check=True, capture_output=True)
