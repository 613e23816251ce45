# The R side of the harness for the Gifi package. Methods are called by name, because Gifi and
# homals both register some for the class "homals".

# Knots of these types, one type for each column. knotsGifi fails on missing values.
gifi_knots <- function(data, types) {
  types <- rep_len(types, ncol(data))
  lapply(seq_along(data), function(j) Gifi::knotsGifi(na.omit(data[j]), types[j])[[1]])
}

gifi_call <- function(name, data, arguments) {
  version <- if (is.null(arguments$r.version)) "1.0-0" else arguments$r.version
  arguments$r.version <- NULL
  use_package("Gifi", library_of("Gifi", version, TRUE))
  if (name == "morals") {
    x <- data[-ncol(data)]
    y <- data[ncol(data)]
    if (!is.null(arguments$xknots)) arguments$xknots <- gifi_knots(x, arguments$xknots)
    if (!is.null(arguments$yknots)) arguments$yknots <- gifi_knots(y, arguments$yknots)
    return(as.call(c(quote(Gifi::morals), list(x = x, y = y), arguments)))
  }
  if (!is.null(arguments$knots)) arguments$knots <- gifi_knots(data, arguments$knots)
  # Given one value for each variable, version 0.4-0 fits what 1.0-0 does.
  if (name == "princals" && version == "1.0-0") {
    arguments$copies <- rep_len(if (is.null(arguments$copies)) 1 else arguments$copies, ncol(data))
  }
  as.call(c(getExportedValue("Gifi", name), list(data), arguments))
}

prepare_gifi <- function(name, data, arguments) {
  call <- gifi_call(name, data, arguments)
  function() eval(call)$f
}

run_gifi <- function(name, data, arguments, folds) {
  fit <- eval(gifi_call(name, data, arguments))
  fields <- list(versions = c(as.character(getRversion()), getNamespaceVersion("Gifi")))
  if (folds > 0) {
    set.seed(123)
    fields$cv <- Gifi::cv(fit, folds)
  }
  fit$call <- as.name(name)
  shown <- function(generic, class) {
    capture.output(getFromNamespace(paste0(generic, ".", class), "Gifi")(fit))
  }
  if (name == "morals") {
    fields$print <- shown("print", "morals")
    fit$knots <- c(fit$xknots, fit$yknots)
    whole <- c("xhat", "yhat", "beta", "ypred", "yres", "smc")
    by_variable <- "knots"
  } else {
    fields$print <- shown("print", "gifi")
    fields$summary <- shown("summary", name)
    if (is.list(fit$transform)) fit$transform <- do.call(cbind, fit$transform)
    if (name == "homals") {
      fit$weights <- do.call(rbind, fit$weights)
      fit$loadings <- t(do.call(cbind, fit$loadings))
    }
    whole <- c(
      "transform", "evals", "scoremat", "lambda", "weights", "loadings", "datanum", "ndim",
      "degrees", "ordinal"
    )
    by_variable <- c("quantifications", "dmeasures", "knots")
  }
  for (field in by_variable) fields[paste0(field, "/", seq_along(data))] <- fit[[field]]
  c(fields, fit[c("ntel", "f", "objectscores", "rhat", whole)])
}
