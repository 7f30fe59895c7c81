// The keys of [[outputs]] that say how a file is read (docs/merging.md).
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mrip/base/text/names.h"
#include "mrip/base/text/number.h"
#include "mrip/formats/element_type.h"
#include "mrip/formats/pattern.h"

namespace mrip {

enum class Repeated { kMean, kSum, kLast };
inline constexpr Names<Repeated, 3> kRepeated{"mean", "sum", "last"};

/// Which of a file's tables count.
struct TableChoice {
  /// kLastStage is a profile's default: kLast for the stages of a run, and kUnsaid for other
  /// tables.
  enum class Kind { kUnsaid, kAll, kLast, kNumbered, kLastStage };
  Kind kind = Kind::kUnsaid;
  std::uint64_t number = 0;

  /// "all", "last", or a number from 0. Throws InputError.
  static TableChoice parse(std::string_view text);
};

struct ReadOptions {
  /// Empty lets the contents tell.
  std::string format{};
  /// Only these names; all if it is empty.
  Strings results{};
  std::optional<Repeated> repeated{};
  Decimal decimal = Decimal::kUnknown;
  TableChoice table{};
  /// Rows to leave out at the start of each table.
  std::uint64_t skip = 0;
  std::vector<std::pair<std::string, Pattern>> patterns{};
  /// Of a file that holds several arrays or histograms; all if it is empty.
  Strings datasets{};
  /// Of a raw array.
  std::optional<ElementType> type{};
  std::vector<std::uint64_t> shape{};
  bool is_big_endian = false;

  bool lists(std::string_view name) const {
    return std::ranges::find(results, name) != results.end();
  }
  /// Whether the campaign has said which results it wants.
  bool names_results() const { return !results.empty() || !patterns.empty(); }
};

}  // namespace mrip
