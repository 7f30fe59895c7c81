#include "graphs.h"

#include "mrip/random/philox.h"
#include "mrip/random/random.h"

namespace expmv {
namespace {

mrip::Random graph_random(std::uint32_t seed) {
  // The complement keeps small seeds off the streams that a run is likely to have.
  return mrip::Random(
      std::make_unique<mrip::EngineSource<mrip::Philox4x32>>(mrip::Philox4x32(~seed), 1));
}

Entries cycle(Index length, Index nodes, double edges_per_node) {
  Entries graph{nodes, nodes, Entries::Mirror::kSame};
  graph.rows.reserve(static_cast<std::size_t>(1.01 * edges_per_node * nodes));
  graph.columns.reserve(graph.rows.capacity());
  for (Index i = 0; i < length; ++i) graph.add(i, (i + 1) % length);
  return graph;
}

}  // namespace

Entries small_world(Index nodes, double shortcuts, std::uint32_t seed) {
  mrip::Random random = graph_random(seed);
  Entries graph = cycle(nodes, nodes, 1 + shortcuts);
  for (Index i = 0; i < nodes; ++i) {
    if (random.uniform() < shortcuts)
      graph.add(i, static_cast<Index>((i + 1 + random.integer(nodes - 1)) % nodes));
  }
  return graph;
}

Entries scale_free(Index nodes, std::uint32_t seed) {
  mrip::Random random = graph_random(seed);
  Entries graph = cycle(3, nodes, 2);
  const auto end_of_any_edge = [&] {
    const std::uint64_t end = random.integer(2 * graph.rows.size());
    return (end % 2 == 0 ? graph.rows : graph.columns)[end / 2];
  };
  for (Index i = 3; i < nodes; ++i) {
    const Index first = end_of_any_edge();
    Index second = first;
    while (second == first) second = end_of_any_edge();
    graph.add(i, first);
    graph.add(i, second);
  }
  return graph;
}

Entries ring(Index nodes) {
  Entries graph = cycle(nodes, nodes, 1.2);
  for (Index i = 0; i < nodes; i += 5) {
    const auto other = static_cast<Index>((std::uint64_t{37} * i + 501) % nodes);
    if (other != i) graph.add(i, other);
  }
  return graph;
}

Entries triangles(unsigned rounds) {
  Entries graph = cycle(3, 3, 1);
  for (unsigned round = 0; round < rounds; ++round) {
    for (std::size_t edge = 0, edges = graph.rows.size(); edge < edges; ++edge) {
      graph.add(graph.height, graph.rows[edge]);
      graph.add(graph.height++, graph.columns[edge]);
    }
  }
  graph.width = graph.height;
  return graph;
}

}  // namespace expmv
