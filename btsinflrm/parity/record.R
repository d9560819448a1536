# Saves every call of BTSinFLRM's five functions, for `btsinflrm verify FOLDER`.
# Put source("record.R") at the top of a script. Calls go to the folder btsinflrm-calls, or to the
# one that the environment variable BTSINFLRM_CALLS names.
#
# Each call becomes an .rds file. Each R process also keeps a log, from which `verify` tells
# whether anything was missed. It is all one function, so that it leaves no variable behind and
# can write itself out for the R processes that the script starts. It sees base R alone, so a
# script's own functions cannot take the place of those that it uses.
evalq((function() {
  five_functions <- c("RBinFLRM", "PBinFLRM", "WBinFLRM", "Xsim", "Ysim")
  # Functions that start socket workers, by package.
  cluster_makers <- c(
    parallel = "makePSOCKcluster", parallelly = "makeClusterPSOCK", snow = "makeSOCKcluster"
  )
  # Packages whose R processes may start without the recorder, or on another machine.
  out_of_reach <- c(
    "batchtools", "callr", "clustermq", "crew", "mirai", "pbdMPI", "redux", "Rmpi", "RSclient",
    "rslurm", "slurmR", "sparklyr"
  )

  changed_startup <- "The script changes R_TESTS, by which its R processes get the recorder."

  # R's table of hooks is a place that rm(list = ls()) does not reach.
  registry <- "btsinflrm.recorder"
  if (length(getHook(registry))) return(invisible())
  process <- new.env()
  setHook(registry, process)

  folder <- Sys.getenv("BTSINFLRM_CALLS", "btsinflrm-calls")
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  folder <- normalizePath(folder, mustWork = TRUE)  # the script may change directory

  # ---- The log -------------------------------------------------------------------------------

  # Trouble with the recording must not reach the script. The gap that it leaves is found later.
  quietly <- function(work) tryCatch(suppressWarnings(work), error = function(problem) NULL)

  write_log <- function(event, detail = "") {
    if (!identical(process$id, Sys.getpid())) start_log("fork")
    line <- paste0(event, "\t", gsub("\\s+", " ", detail), "\n")
    quietly(cat(line, file = process$log, append = TRUE))
  }

  start_log <- function(role) {
    process$id <- Sys.getpid()
    process$name <- sprintf("%.0f-%d", as.numeric(Sys.time()) * 1000, process$id)
    process$log <- file.path(folder, paste0("process_", process$name, ".txt"))
    process$count <- 0
    write_log("start", role)
  }

  # ---- Finding the line of a call ------------------------------------------------------------
  # Rscript keeps no line numbers, so a running call is looked up in a copy of the script.

  calls_by_name <- new.env()
  indexed_files <- character()

  name_of <- function(call) {
    head <- call[[1]]
    if (is.call(head) && identical(head[[1]], as.name("::"))) head <- head[[3]]
    if (is.name(head)) as.character(head) else "(unnamed)"
  }

  # Returns the file's top-level expressions, after noting where each of its calls stands.
  index_file <- function(path) {
    if (!file.exists(path) || normalizePath(path) %in% indexed_files) return(NULL)
    indexed_files <<- c(indexed_files, normalizePath(path))
    text <- readLines(path, warn = FALSE)
    has <- function(words) any(grepl(words, text, fixed = TRUE, useBytes = TRUE))
    if (has(registry)) return(NULL)  # it is this recorder
    if (has("R_TESTS")) write_log("doubt", changed_startup)
    # Code taken out of a notebook comes with the place that each line had there.
    places <- paste0(path, ".places")
    places <- if (file.exists(places)) readLines(places, encoding = "UTF-8")
              else sprintf("%s, line %d", basename(path), seq_along(text))
    file <- list(path = path, text = text, places = places)
    plain <- parse(text = text, keep.source = FALSE)
    located <- parse(text = text, keep.source = TRUE)
    for (step in seq_along(plain)) {
      context <- list(file = file, step = step, within = NULL)
      index_code(plain[[step]], located[[step]], statement(attr(located, "srcref")[[step]]), context)
    }
    plain
  }

  statement <- function(srcref) list(lines = srcref[1]:srcref[3], lines_left = new.env())

  # `plain` and `located` are the same code, without and with the lines of its statements.
  index_code <- function(plain, located, enclosing, context) {
    if (!is.call(plain)) return()
    name <- name_of(plain)
    if (is_data(name, plain)) return()
    if (!name %in% c("{", "(", "+", "-", "*", "/", "^", ":", "[", "[[", "$", "<-", "=")) {
      entry <- c(context, list(call = plain, line = line_in(enclosing, name, context$file$text)))
      calls_by_name[[name]] <- c(calls_by_name[[name]], list(entry))
    }
    if (name == "source" && length(plain) > 1 && is.character(plain[[2]])) {
      quietly(index_file(plain[[2]]))
    }
    reaches_inside <- name == ":::" && plain[[2]] == "BTSinFLRM"
    if (reaches_inside && !as.character(plain[[3]]) %in% five_functions) {
      write_log("note", sprintf(
        "%s uses the internal function %s, which the port does not have. It is not checked.",
        context$file$places[entry$line], deparse(plain)
      ))
    }
    if (name == "function") context$within <- plain[[3]]
    for (part in which(vapply(as.list(plain), is.call, TRUE))) {
      if (name == "{") enclosing <- statement(attr(located, "srcref")[[part]])
      index_code(plain[[part]], located[[part]], enclosing, context)
    }
  }

  # What dump and dput write can be very long, and holds no call worth finding.
  is_data <- function(name, code) {
    name == "c" && all(all.names(code) %in% c("c", "-", ":"))
  }

  # A statement may span lines. Its second call of a function is on the second that names it.
  line_in <- function(enclosing, name, text) {
    naming <- enclosing$lines_left[[name]]
    if (is.null(naming)) {
      hits <- grep(paste0(name, "("), text[enclosing$lines], fixed = TRUE, useBytes = TRUE)
      naming <- enclosing$lines[if (length(hits)) hits else 1]
    }
    enclosing$lines_left[[name]] <- if (length(naming) > 1) naming[-1] else naming
    naming[1]
  }

  # The innermost running call that is written in the script, as a place and a line of code.
  locate <- function(running_calls, caller) {
    caller_code <- if (!is.null(caller)) body(caller)
    for (call in rev(running_calls)) {
      # magrittr's pipe adds a dot as the first argument.
      unpiped <- if (length(call) > 1 && identical(call[[2]], quote(.))) call[-2] else call
      matching <- Filter(
        function(entry) same_code(entry$call, call) || same_code(entry$call, unpiped),
        calls_by_name[[name_of(call)]]
      )
      if (!length(matching)) next
      matching <- prefer(matching, function(entry) same_code(entry$within, caller_code))
      matching <- prefer(matching, is_in_current_step)
      first <- matching[[1]]
      places <- unique(vapply(matching, function(entry) entry$file$places[entry$line], ""))
      return(list(place = paste(places, collapse = " or "),
                  code = trimws(first$file$text[first$line])))
    }
  }

  same_code <- function(written, running) {
    identical(written, running) ||
      (is.call(running) && identical(written, without_lines(running)))
  }

  # knitr, unlike Rscript, attaches line numbers to the code that it runs.
  without_lines <- function(code) {
    for (note in c("srcref", "srcfile", "wholeSrcref")) attr(code, note) <- NULL
    if (identical(code[[1]], as.name("function"))) code[4] <- list(NULL)
    for (part in seq_along(code)) {
      if (is.call(code[[part]])) code[[part]] <- without_lines(code[[part]])
    }
    code
  }

  # The entries that pass the test, or all of them if none does.
  prefer <- function(entries, test) {
    passing <- if (length(entries) > 1) Filter(test, entries)
    if (length(passing)) passing else entries
  }

  # Whether a written call is in the top-level expression, or knitr's chunk, that is running now.
  is_in_current_step <- function(entry) {
    chunk <- if (isNamespaceLoaded("knitr")) knitr::opts_current$get("code")
    if (!length(chunk)) {
      return(identical(entry$file$path, script) && identical(entry$step, steps_done + 1L))
    }
    holds_chunk <- function(start) identical(entry$file$text[start + seq_along(chunk) - 1], c(chunk))
    any(vapply(max(entry$line - length(chunk) + 1, 1):entry$line, holds_chunk, TRUE))
  }

  # ---- Recording one call --------------------------------------------------------------------

  current_seed <- function() {
    if (!exists(".Random.seed", globalenv(), inherits = FALSE)) set.seed(NULL)
    get(".Random.seed", globalenv())
  }

  # Runs `original` on the arguments in `frame`, which it evaluates when and if it needs them.
  record <- function(name, original, frame, written_call, supplied) {
    force(written_call)  # sys.call() gives another answer once an argument is being evaluated
    depth <- Position(function(running) identical(running, frame), sys.frames())
    caller <- sys.parents()[depth]
    caller <- if (caller > 0) sys.function(caller)
    saved <- list(format = 2, fun = name, args = list(), seed = current_seed())
    saved <- c(saved, quietly(locate(sys.calls()[seq_len(depth)], caller)))
    saved$error <- ""  # stays so if the script abandons the call, as by catching a warning
    write_log("call", name)
    on.exit(save_call(saved, supplied))

    # An argument may draw random numbers, which moves the seed that the call starts from.
    evaluate_argument <- function(argument) {
      before <- current_seed()
      value <- eval(as.name(argument), frame)
      saved$args[argument] <<- list(value)
      if (identical(before, saved$seed)) {
        saved$seed <<- current_seed()
      } else if (!identical(before, current_seed())) {
        write_log("doubt", sprintf(
          "The argument %s drew random numbers in the middle of a call of %s.", argument, name
        ))
      }
      value
    }
    scope <- new.env(parent = baseenv())
    scope[[name]] <- original
    lapply(supplied, function(argument) {
      delayedAssign(argument, evaluate_argument(argument), assign.env = scope)
    })
    inner_call <- as.call(c(as.name(name), sapply(supplied, as.name, simplify = FALSE)))

    # Errors and warnings name the call as the script wrote it.
    names_the_recorder <- function(condition) {
      call <- conditionCall(condition)
      identical(call, inner_call) || identical(call, quote(eval(as.name(argument), frame)))
    }
    as_written <- function(condition) {
      condition$call <- written_call
      condition
    }
    result <- withCallingHandlers(
      eval(inner_call, scope),
      error = function(problem) {
        saved$error <<- paste(conditionMessage(problem), collapse = " ")
        if (names_the_recorder(problem)) stop(as_written(problem))
      },
      warning = function(problem) {
        if (names_the_recorder(problem)) {
          warning(as_written(problem))
          invokeRestart("muffleWarning")
        }
      }
    )
    saved$error <- NULL
    saved$result <- result
    result
  }

  # The file gets its name only once it is whole, so that a process which dies leaves no half.
  save_call <- function(saved, supplied) {
    saved$seed_after <- current_seed()
    saved$unevaluated <- setdiff(supplied, names(saved$args))
    saved$time <- as.numeric(Sys.time())
    saved$versions <- process$versions
    process$count <- process$count + 1
    file <- file.path(folder, sprintf("%06d_%s_%s.rds", process$count, saved$fun, process$name))
    quietly({
      saveRDS(saved, paste0(file, ".part"), compress = FALSE)
      file.rename(paste0(file, ".part"), file)
    })
  }

  # ---- Putting the recorder in place ---------------------------------------------------------

  replace_function <- function(package, name, wrapper) {
    attached <- paste0("package:", package)
    for (place in c(asNamespace(package), if (attached %in% search()) as.environment(attached))) {
      unlockBinding(name, place)
      assign(name, wrapper, place)
      lockBinding(name, place)
    }
  }

  # A script may send a wrapped function to another process, or save it. It then reports to the
  # recorder of the process that runs it, if that has one.
  dispatch <- function(name, original, frame, written_call, matched_call) {
    recorders <- getHook("btsinflrm.recorder")
    supplied <- as.character(names(matched_call)[-1])
    if (length(recorders)) {
      return(recorders[[1]]$record(name, original, frame, written_call, supplied))
    }
    eval(as.call(c(original, sapply(supplied, as.name, simplify = FALSE))), frame)
  }
  environment(dispatch) <- baseenv()
  process$record <- record

  wrap_the_five <- function(...) {
    package <- asNamespace("BTSinFLRM")
    process$versions <- list(
      R = as.character(getRversion()),
      BTSinFLRM = getNamespaceVersion(package)[[1]],
      BLAS = basename(extSoftVersion()[["BLAS"]])
    )
    for (name in five_functions) {
      original <- get(name, package)
      wrapper <- original
      body(wrapper) <- bquote(
        .(dispatch)(.(name), .(original), environment(), sys.call(), match.call())
      )
      attr(wrapper, "recorded") <- original
      replace_function("BTSinFLRM", name, wrapper)
    }
  }

  # Each worker should start a log of its own, so their number shows whether any is unrecorded.
  count_workers <- function(package, ...) {
    original <- get(cluster_makers[[package]], asNamespace(package))
    replace_function(package, cluster_makers[[package]], function(...) {
      cluster <- original(...)
      write_log("workers", length(cluster))
      cluster
    })
  }

  doubt_package <- function(package, ...) {
    write_log("doubt", sprintf(
      "The script loads %s, which can run R where the recorder does not see it.", package
    ))
  }

  # Hooks run again when a package is unloaded and loaded once more.
  whenever_loaded <- function(packages, action) {
    for (package in packages) {
      setHook(packageEvent(package, "onLoad"), action)
      if (isNamespaceLoaded(package)) action(package)
    }
  }

  # ---- Following the script to its end -------------------------------------------------------

  mentions <- function(code, names) any(all.names(code) %in% names)

  # R calls this after each top-level expression of the script.
  count_step <- function(code, ...) {
    if (is.na(steps_done)) {  # this was the step that sourced the recorder
      steps_done <<- Position(function(step) same_code(step, code), steps)
      if (!is.na(steps_done) && mentions(steps[seq_len(steps_done - 1)], five_functions)) {
        write_log("doubt", "The script uses BTSinFLRM above the line that sources the recorder.")
      }
    } else {
      steps_done <<- steps_done + 1L
    }
    TRUE
  }

  # Runs as R exits, and logs any reason to think that calls were missed.
  finish <- function(...) {
    is_unrecorded <- function(name, place) {
      definition <- get0(name, place, mode = "function", inherits = FALSE)
      !is.null(definition) && is.null(attr(definition, "recorded"))
    }
    for (place in c(globalenv(), if (isNamespaceLoaded("BTSinFLRM")) asNamespace("BTSinFLRM"))) {
      for (name in Filter(function(name) is_unrecorded(name, place), five_functions)) {
        write_log("doubt", sprintf(
          "The script has a function %s of its own, whose calls are not recorded.", name
        ))
      }
    }
    if (!identical(Sys.getenv("R_TESTS"), startup_file)) {
      write_log("doubt", changed_startup)
    }
    # `verify` sees the exit status for itself when it runs the script.
    ended_early <- sourced_by_hand && (steps_done < length(steps)) %in% TRUE
    if (ended_early && !mentions(steps[steps_done + 1], c("quit", "q"))) {
      write_log("doubt", "R stopped before the end of the script, so later calls were not made.")
    }
    write_log("end", length(list.files(folder, "[.]rds$")))  # which shows if any is removed
  }

  # ---- Starting ------------------------------------------------------------------------------

  command <- commandArgs()
  file_option <- grep("^--file=", command, value = TRUE)[1]  # NA unless R is running a script
  script <- gsub("~+~", " ", sub("^--file=", "", file_option), fixed = TRUE)  # R's form of a space
  is_main <- !nzchar(Sys.getenv("BTSINFLRM_RUNNING"))
  is_worker <- any(grepl("RSOCK", command, fixed = TRUE))
  role_of_process <- function() {
    if (is_worker) return("worker")
    if (!is_main) return("child")
    if (interactive()) "session" else "main"
  }
  start_log(role_of_process())

  # Every R process sources the file that R_TESTS names as it starts, even with --vanilla.
  sourced_by_hand <- is_main && !nzchar(Sys.getenv("BTSINFLRM_SCRIPT"))
  if (sourced_by_hand) {
    Sys.setenv(R_TESTS = file.path(folder, "record.R"))
    writeLines(c("evalq((", deparse(sys.function()), ")(), baseenv())"), Sys.getenv("R_TESTS"))
    if (!is.na(script)) Sys.setenv(BTSINFLRM_SCRIPT = normalizePath(script))
  }
  startup_file <- Sys.getenv("R_TESTS")
  Sys.setenv(BTSINFLRM_CALLS = folder, BTSINFLRM_RUNNING = "true")

  steps <- if (!is.na(script)) quietly(index_file(script))
  steps_done <- if (sourced_by_hand) NA else 0L
  quietly(index_file(Sys.getenv("BTSINFLRM_SCRIPT")))  # whose functions a worker runs
  addTaskCallback(count_step, name = registry)
  reg.finalizer(process, finish, onexit = TRUE)

  whenever_loaded("BTSinFLRM", wrap_the_five)
  whenever_loaded(names(cluster_makers), count_workers)
  whenever_loaded(out_of_reach, doubt_package)
  invisible()
})(), baseenv())
