# The R side of the harness. Each function returns a flat named list of plain arrays.

# A function of no arguments that does the fit and nothing else, so that it can be timed.
prepare_homals <- function(data, arguments, version) {
  force(data)
  use_package("homals", library_of("homals", version, FALSE))
  call <- as.call(c(homals::homals, quote(data), arguments))
  function() {
    sink(nullfile())
    on.exit(sink())
    suppressWarnings(eval(call))
  }
}

prepare_plot <- function(data, type) {
  fit <- prepare_homals(data, list(), "1.0-11")()
  setHook("before.plot.new", function() devAskNewPage(FALSE), "replace")
  function() {
    png(file.path(tempdir(), "page%03d.png"))
    on.exit(dev.off())
    plot(fit, plot.type = type)
    fit$loss
  }
}

run_homals <- function(data, arguments, version) {
  fit <- prepare_homals(data, arguments, version)()
  fit$call <- quote(homals(data))
  prediction <- predict(fit)
  whole <- c(
    "objscores", "discrim", "eigenvalues", "loss", "niter", "scoremat", "ind.mat", "rank.vec",
    "level", "active", "ndim"
  )
  by_variable <- list(
    catscores = fit$catscores, cat.centroids = fit$cat.centroids, loadings = fit$loadings,
    low.rank = fit$low.rank, cl.table = lapply(prediction$cl.table, unclass),
    predicted = lapply(prediction$cl.table, colnames), categories = lapply(fit$dframe, levels),
    printed.categories = lapply(fit$catscores, rownames)
  )
  fields <- c(fit[whole], list(
    cr.vec = prediction$cr.vec, dframe = data.matrix(fit$dframe),
    row.names = rownames(fit$objscores), variables = names(fit$catscores),
    ind.mat.names = colnames(fit$ind.mat),
    print = capture.output(print(fit)),
    summary = capture.output(summary(fit)),
    predict.print = capture.output(print(prediction)),
    predict.summary = capture.output(summary(prediction)),
    versions = c(as.character(getRversion()), getNamespaceVersion("homals"))
  ))
  for (field in names(by_variable)) {
    fields[paste0(field, "/", seq_along(data))] <- by_variable[[field]]
  }
  fields
}
