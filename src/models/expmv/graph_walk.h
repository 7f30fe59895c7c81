// Many splitting-free paths on a 0/1 graph, side by side. On a large graph, a single path spends
// most of its time waiting for memory; here the others move on meanwhile.
#pragma once

#include <span>

#include "matrix.h"
#include "mrip/random/lanes.h"

namespace expmv {

/// Starts each lane at a uniform node, and gives it the row and weight that Walk::direct would.
void walk_graph(const Matrix& graph, double beta, mrip::Lanes& lanes, std::span<Index> rows,
                std::span<double> weights);

}  // namespace expmv
