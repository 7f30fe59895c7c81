heads <- 7
tosses <- 20
