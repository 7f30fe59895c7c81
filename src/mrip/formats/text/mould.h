// A quick way through outputs that differ from an earlier one only in their numbers, as the million
// short outputs of a study do. The general reader says what the first one means. A mould is made
// only where that is plain: each line that gave a result is its name, one number, and perhaps its
// unit.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/formats/findings.h"

namespace mrip {

class Mould {
 public:
  /// `readings` is all that the general reader has found in `text`, with no line unread.
  static std::optional<Mould> of(std::string_view text, const std::vector<Reading>& readings);

  /// What the general reader would find. False if `text` does not fit; `readings` is then spoilt.
  bool read(std::string_view text, std::vector<Reading>& readings) const;

 private:
  struct Gap {
    /// The fixed text before the number.
    std::string before;
    /// Otherwise the campaign has not asked for it.
    bool is_result;
  };

  std::vector<Gap> gaps_;
  std::string end_;
  std::vector<Reading> readings_;
};

}  // namespace mrip
