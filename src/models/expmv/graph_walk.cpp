#include "graph_walk.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace expmv {

void walk_graph(const Matrix& graph, double beta, mrip::Lanes& lanes, std::span<Index> rows,
                std::span<double> weights) {
  struct Walker {
    std::size_t lane;
    Index row;
    double now = 0;
    double exponent = 0;
    const Index* next = nullptr;
  };
  std::array<Walker, mrip::Lanes::kMostLanes> all{};
  std::span<Walker> going = std::span(all).first(lanes.size());
  const auto degree_of = [&](Index row) { return graph.starts[row + 1] - graph.starts[row]; };
  const auto enter = [&](Walker& walker, Index row) {
    walker.row = row;
    __builtin_prefetch(&graph.starts[row]);
  };

  lanes.uniform();
  for (std::size_t lane = 0; lane < going.size(); ++lane) {
    going[lane].lane = lane;
    enter(going[lane], static_cast<Index>(lanes.as_integer(lane, graph.size())));
  }
  while (!going.empty()) {
    lanes.uniform();
    std::size_t left = 0;
    for (Walker walker : going) {
      const double degree = degree_of(walker.row);
      const double wait = lanes.as_exponential(walker.lane);
      const double end = degree > 0 ? std::min(beta, walker.now + wait / degree) : beta;
      walker.exponent += degree * (end - walker.now);
      walker.now = end;
      rows[walker.lane] = walker.row;
      weights[walker.lane] = walker.exponent;
      going[left] = walker;
      left += end < beta ? 1 : 0;
    }
    going = going.first(left);
    lanes.uniform();
    for (Walker& walker : going) {
      walker.next = &graph.columns[graph.starts[walker.row] +
                                   lanes.as_integer(walker.lane, degree_of(walker.row))];
      __builtin_prefetch(walker.next);
    }
    for (Walker& walker : going) enter(walker, *walker.next);
  }
  for (double& weight : weights.first(lanes.size())) weight = mrip::portable_exp(weight);
}

}  // namespace expmv
