// Any format's table as cells of text, for the merges that work row by row.
#pragma once

#include <vector>

#include "mrip/formats/format.h"

namespace mrip {

struct Cells {
  /// Where the names go in a file that is to look like this one.
  enum class Header { kLine, kComment, kLegends };

  Table table{};
  /// By column; empty if the format does not say.
  std::vector<Role> roles{};
  Header header = Header::kLine;
  Decimal decimal = Decimal::kUnknown;
  /// As in a Document.
  Strings meaning{};
};

/// A file with nothing in it has no header and no rows. Throws InputError.
Cells read_cells(const Format& format, const Input& input, const ReadOptions& options);

}  // namespace mrip
