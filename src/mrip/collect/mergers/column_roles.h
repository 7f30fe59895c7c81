// Which columns of a table are matched and which are merged: as the campaign says, else as the
// format says, and else by their looks.
#pragma once

#include <string>
#include <vector>

#include "mrip/campaign/output.h"
#include "mrip/formats/cells.h"

namespace mrip {

struct ColumnChoice {
  std::vector<std::size_t> keys;
  std::vector<std::size_t> values;
};

/// Throws InputError if a column of errors would be merged as values.
ColumnChoice choose_columns(const Cells& cells, const Output& output);

bool is_same_value(const std::string& a, const std::string& b, Decimal decimal = Decimal::kUnknown);

}  // namespace mrip
