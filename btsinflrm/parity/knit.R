# Runs the R chunks of an .Rmd or .qmd file with knitr, as rendering would, but keeps no output.
local({
  if (!requireNamespace("knitr", quietly = TRUE)) {
    stop("Running a document needs the R package knitr: install.packages(\"knitr\").", call. = FALSE)
  }
  document <- Sys.getenv("BTSINFLRM_DOCUMENT")
  scratch <- tempfile()
  dir.create(scratch)

  parameters <- knitr::knit_params(readLines(document, warn = FALSE, encoding = "UTF-8"))
  if (length(parameters)) assign("params", lapply(parameters, `[[`, "value"), globalenv())

  # An error stops the document, as in rmarkdown::render, unless a chunk allows it.
  knitr::opts_chunk$set(error = FALSE)
  knitr::opts_knit$set(base.dir = scratch)
  # A cached chunk is not run, so its calls would not be seen.
  knitr::opts_hooks$set(cache = function(options) {
    options$cache <- FALSE
    options
  })
  knitr::knit_engines$set(python = function(options) "")

  knitr::knit(document, file.path(scratch, "knitted.md"), quiet = TRUE, envir = globalenv())
  invisible()
})
