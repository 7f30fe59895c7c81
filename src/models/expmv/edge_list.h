// Lines of "from to" or "from to weight", with whole numbers for the nodes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "matrix.h"

namespace expmv {

struct EdgeOptions {
  bool is_directed;
  /// Ignores all columns after the second.
  bool is_unweighted;
  /// If given, the nodes are 0 to this - 1. Else they are those that occur.
  std::optional<std::uint64_t> nodes;
};

struct EdgeList {
  Entries entries;
  /// Ascending, one for each row. Empty if they are the rows' own numbers.
  std::vector<std::uint64_t> labels;
};

/// Throws InputError.
EdgeList read_edge_list(const std::string& file, const EdgeOptions& options);

}  // namespace expmv
