# Runs the smacof scripts that lie under `folder`, and flattens what they return.

smacof_function <- function(folder, name) {
  script <- if (name %in% c("smacofHC", "smacofHS")) name else "smacofHO"
  found <- list.files(folder, paste0("^", script, "[.]R$"), recursive = TRUE, full.names = TRUE)
  if (length(found) != 1) stop("Expected one ", script, ".R under ", folder)
  script_function(found, name)
}

prepare_smacof <- function(folder, name, data, arguments) {
  fit <- smacof_function(folder, name)
  function() do.call(fit, c(list(data), arguments))$stress
}

run_smacof <- function(folder, name, data, arguments) {
  if (!is.null(arguments$seed)) set.seed(arguments$seed)
  arguments$seed <- NULL
  printed <- capture.output(
    fit <- do.call(smacof_function(folder, name), c(list(data), arguments))
  )
  table <- smacof_function(folder, "smacofPredictionTable")(fit)
  fields <- list(
    x = fit$x, y = do.call(rbind, fit$y), stress = c(fit$stress, fit$snew), itel = fit$itel,
    rho = fit$rho, dhat = if (!is.null(fit$dhat)) do.call(cbind, fit$dhat), table = table,
    printed = printed, versions = as.character(getRversion())
  )
  Filter(length, fields)
}
