// The built-in networks. A random one depends on its seed alone, not on the run's stream.
#pragma once

#include <cstdint>

#include "matrix.h"

namespace expmv {

/// A ring, in which each node has a shortcut to a uniform other one with the chance `shortcuts`.
Entries small_world(Index nodes, double shortcuts, std::uint32_t seed);
/// Preferential attachment: from a triangle, each new node joins two others, chosen by degree.
Entries scale_free(Index nodes, std::uint32_t seed);

/// A ring, in which every fifth node i also joins (37 i + 501) mod nodes.
Entries ring(Index nodes);
/// From a triangle, in each round every edge gets a new node that joins both of its ends.
Entries triangles(unsigned rounds);

}  // namespace expmv
