// Says which of a study's error bars cannot be trusted. The chance of a false alarm is for the
// whole study, so its results, differences and rows of tables are judged together.
#pragma once

#include "mrip/collect/summary.h"

namespace mrip {

/// What the mergers of tables have seen.
struct RowDoubts {
  struct Row {
    Point point;
    std::string file;
    std::string place;
    double chance_if_normal;
  };
  std::uint64_t examined = 0;
  /// For each column, its most lopsided row.
  std::vector<Row> lopsided{};
};

void add_doubts(const Values& values, const RowDoubts& rows, Summary& summary);

}  // namespace mrip
