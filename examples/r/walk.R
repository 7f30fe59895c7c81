# A random walk. Usage: Rscript walk.R STATUS_FILE
# The status also selects the generator, so do not call set.seed or RNGkind afterwards.
.Random.seed <- scan(commandArgs(trailingOnly = TRUE)[1], integer(), quiet = TRUE)

cat(sprintf("position %.17g\n", sum(runif(1000) - 0.5)))
