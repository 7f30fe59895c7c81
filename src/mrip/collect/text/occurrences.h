// What the readers of logs, tables and JSON find, before names that come twice are settled.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mrip/collect/readings.h"

namespace mrip {

struct Occurrence {
  Reading reading;
  bool in_table;
};

struct Occurrences {
  Decimal decimal;
  /// The `results` option; all names if it is empty.
  const Strings& wanted;
  /// The line that is being read.
  std::size_t line = 1;
  std::vector<Occurrence> all{};
  /// Lines that were taken for log text, but seem to have a value.
  std::vector<std::string_view> passed_over{};

  bool is_listed(std::string_view name) const;
  /// Both leave out a name that is not wanted.
  void add(std::string_view name, const Number& number, std::string_view unit = "",
           bool in_table = false);
  void add_fault(std::string_view name, std::string_view fault);
};

}  // namespace mrip
