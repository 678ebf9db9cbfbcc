# Estimates the centre of Student's t, which is 0, by the mean and by the median.
set.seed(as.integer(Sys.getenv("REPRISE_SEED")))
param <- function(name) as.numeric(Sys.getenv(paste0("REPRISE_PARAM_", name)))

x <- matrix(rt(param("N") * param("SAMPLES"), param("DF")), ncol = param("N"))
errors <- data.frame(
  sample = seq_len(nrow(x)),
  estimator = rep(c("mean", "median"), each = nrow(x)),
  error = c(rowMeans(x), apply(x, 1, median))
)
write.csv(errors, file.path(Sys.getenv("REPRISE_OUT"), "errors.csv"), row.names = FALSE)
