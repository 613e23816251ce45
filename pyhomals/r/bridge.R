# The R side of pyhomals.r. It is read into an environment of its own.

# The library with this version of a package, else with any if `any_version`, else "".
library_of <- function(package, version, any_version) {
  own <- file.path(tools::R_user_dir("pyhomals"), paste0(package, "-", version))
  paths <- c(own, .libPaths())
  paths <- paths[file.exists(file.path(paths, package, "DESCRIPTION"))]
  exact <- Filter(function(path) nzchar(version) && packageVersion(package, path) == version, paths)
  c(exact, if (any_version) paths, "")[1]
}

# Loads a package from that library, and returns its version.
use_package <- function(package, path) {
  if (isNamespaceLoaded(package)) {
    loaded <- package_version(getNamespaceVersion(package))
    if (loaded != packageVersion(package, path)) unloadNamespace(package)
  }
  # homals 1.0-0 loads rgl, which would open a window.
  old <- options(rgl.useNULL = TRUE)
  on.exit(options(old))
  suppressMessages(loadNamespace(package, lib.loc = c(path, .libPaths())))
  share_methods()
  unname(getNamespaceVersion(package))
}

# homals and Gifi both have a class "homals". These methods send each object to its own package.
share_methods <- function(...) {
  if (!isNamespaceLoaded("homals") || !isNamespaceLoaded("Gifi")) return(invisible())
  own <- function(generic, fit) {
    if (!inherits(fit, "gifi")) return(getFromNamespace(paste0(generic, ".homals"), "homals"))
    getFromNamespace(if (generic == "print") "print.gifi" else paste0(generic, ".homals"), "Gifi")
  }
  registerS3method("print", "homals", function(x, ...) own("print", x)(x, ...), baseenv())
  registerS3method("plot", "homals", function(x, ...) own("plot", x)(x, ...), baseenv())
  registerS3method(
    "summary", "homals", function(object, ...) own("summary", object)(object, ...), baseenv()
  )
}
for (package in c("homals", "Gifi")) setHook(packageEvent(package, "onLoad"), share_methods)

# A function that a script defines. Each script gets an environment, since they share names.
script_function <- function(script, name) {
  home <- new.env(parent = globalenv())
  home$source <- function(file) sys.source(file.path(dirname(script), file), home)
  home$source(basename(script))
  get(name, home, inherits = FALSE)
}

# The call package::name(input = input, ..., arguments). Values are spliced in, never parsed.
make_call <- function(package, name, inputs, arguments) {
  head <- if (nzchar(package)) call("::", as.name(package), as.name(name)) else as.name(name)
  as.call(c(head, sapply(inputs, as.name, simplify = FALSE), arguments))
}

run_call <- function(package, name, inputs, arguments, script, seed) {
  home <- list2env(inputs, parent = globalenv())
  if (!is.null(script)) home[[name]] <- script_function(script, name)
  if (!is.null(seed)) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  eval(make_call(package, name, names(inputs), arguments), home)
}

with_call <- function(fit, ...) {
  fit$call <- make_call(...)
  fit
}

# The arguments in a fit's call that are written out as constants. Any other is NULL.
constant_arguments <- function(fit) {
  builders <- c("c", "list", "rep", "seq", ":", "-", "(", "T", "F")
  lapply(as.list(fit$call)[-1], function(each) {
    if (all(all.names(each) %in% builders)) eval(each, baseenv())
  })
}

# Runs `work` as parity is defined, with text sorted by code point, and leaves the session as it was.
guarded <- function(work, arguments, quiet) {
  locale <- sapply(c("LC_COLLATE", "LC_CTYPE"), Sys.getlocale)
  seed <- globalenv()$.Random.seed
  # R makes categories of the text of numbers, which these options would change.
  old <- c(options("warn"), options(scipen = 0, OutDec = ".", digits = 7))
  on.exit({
    for (name in names(locale)) Sys.setlocale(name, locale[[name]])
    options(old)
    if (!is.null(seed)) assign(".Random.seed", seed, globalenv())
  })
  Sys.setlocale("LC_COLLATE", "C")
  if (!l10n_info()$`UTF-8`) suppressWarnings(Sys.setlocale("LC_CTYPE", "C.UTF-8"))

  found <- list(value = NULL, error = NULL, interrupted = NULL, warnings = character())
  note <- function(condition) {
    # homals silences its own warnings about labels that are not numbers.
    if (getOption("warn") >= 0) found$warnings <<- c(found$warnings, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }
  attempt <- function() {
    tryCatch(
      found["value"] <<- list(withCallingHandlers(do.call(work, arguments, TRUE), warning = note)),
      error = function(condition) found$error <<- conditionMessage(condition),
      interrupt = function(condition) found$interrupted <<- TRUE
    )
    invisible()
  }
  printed <- if (quiet) capture.output(attempt()) else attempt()
  c(found, list(printed = printed))
}
