".RNG.name" <- "base::Mersenne-Twister"
".RNG.seed" <- {seed}
