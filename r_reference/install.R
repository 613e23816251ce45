# Installs from CRAN what the live parity tests call. Run: Rscript r_reference/install.R

if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) {
  chooseCRANmirror(graphics = FALSE, ind = 1, local.only = TRUE)
}
Sys.setenv(RGL_USE_NULL = "TRUE")

library_path <- .libPaths()[1]
if (file.access(library_path, mode = 2) != 0) {
  library_path <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(library_path, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(library_path, .libPaths()))
}

# homals needs ape and scatterplot3d, and its version 1.0-0 needs rgl.
needed <- c("remotes", "ca", "FactoMineR", "Gifi", "MASS", "ape", "scatterplot3d", "rgl")
# The tests read labelled files with haven, and the benchmarks run vegan.
needed <- c(needed, "smacof", "haven", "vegan")
# The smacof scripts load these.
needed <- c(needed, "mgcv", "deldir")
absent <- function() needed[!nzchar(vapply(needed, function(p) system.file(package = p), ""))]
if (length(absent())) install.packages(absent(), lib = library_path)
failed <- absent()

# A library holds one version of a package, so each gets its own; the bridge looks there.
versions <- c(homals = "1.0-11", homals = "1.0-0", Gifi = "0.4-0", Gifi = "0.3-10", smacof = "2.1-7")
for (place in seq_along(versions)) {
  package <- names(versions)[place]
  version <- versions[[place]]
  own <- file.path(tools::R_user_dir("pyhomals"), paste0(package, "-", version))
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
  if (!dir.exists(file.path(own, package))) {
    # One version that cannot be had must not keep the others from being installed.
    try(remotes::install_version(package, version, lib = own, dependencies = FALSE, upgrade = "never"))
  }
  found <- tryCatch(packageVersion(package, lib.loc = own) == version, error = function(e) FALSE)
  if (!found) failed <- c(failed, paste(package, version))
}
if (length(failed)) stop("Could not install: ", toString(failed), ". The rest is installed.")
