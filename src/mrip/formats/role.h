// What a column's numbers are, which decides how runs combine, whatever the format.
#pragma once

#include <string>

#include "mrip/base/text/names.h"

namespace mrip {

enum class Role {
  kKey,      ///< must match
  kText,     ///< no number
  kValue,    ///< the file does not say; the campaign's merge does
  kTotal,    ///< adds
  kMean,     ///< is weighted by events
  kSquares,  ///< the sum of the squares of a total's terms; adds
  kError,    ///< of a mean; these three are propagated
  kRelativeError,
  kPercentError,
  kDeviation,  ///< of one event; these three pool with the spread of the means
  kVariance,
  kSecondMoment,
  kMinimum,
  kMaximum,
  kDerived,  ///< the writer works it out again
  kExtra,    ///< kept if all runs agree on it, and else dropped
};

inline constexpr Names<Role, 16> kRoles{"key",           "text",
                                        "value",         "total",
                                        "mean",          "sum of squares",
                                        "error",         "relative error",
                                        "percent error", "standard deviation",
                                        "variance",      "second moment",
                                        "minimum",       "maximum",
                                        "derived",       "extra"};

/// Whether it is a result in its own right, and not a key or a statistic of another column.
constexpr bool is_quantity(Role role) { return role >= Role::kValue && role <= Role::kMean; }

struct Heading {
  std::string name;
  Role role = Role::kValue;
  std::string unit{};
};

}  // namespace mrip
