# Random walks. Usage: Rscript walk.R STATUS_FILE
# The status also selects the generator, so do not call set.seed or RNGkind afterwards.
.Random.seed <- scan(commandArgs(trailingOnly = TRUE)[1], integer(), quiet = TRUE)

ends <- replicate(100, sum(runif(1000) - 0.5))
cat(sprintf("position %.17g\nmean_square %.17g\n", ends[1], mean(ends^2)))
