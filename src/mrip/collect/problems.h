// What stands in the way of a merge, gathered so that one message can name all of it.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

#include "mrip/base/numbers/range_set.h"
#include "mrip/base/text/text.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

/// Replications whose outputs cannot be used, by kind of fault.
class Problems {
 public:
  /// `detail` is kept for the lowest replication of each `kind`.
  void add(Serial serial, const std::string& kind, const std::string& detail = "");
  void add(const Problems& other, const Serials& only);

  bool empty() const { return kinds_.empty(); }
  Serials serials() const;
  /// A line for each kind.
  Strings describe(const Layout& layout) const;

 private:
  struct Kind {
    Serials serials;
    std::string detail;
  };
  std::map<std::string, Kind> kinds_;
};

struct FailureGroup {
  std::string cause;
  Serials serials;
  /// The end of what the first of them printed.
  std::string stderr_tail;
};

/// The failed replications among `serials`, grouped by cause and by the gist of their last words.
std::vector<FailureGroup> group_failures(const RecordIndex& records, const Serials& serials);
Strings describe_failures(const RecordIndex& records, const Serials& serials);

/// The record files that are corrupt, cut short or foreign. Damage is left out if none of the
/// replications that it may have cost is lacking.
Strings describe_flaws(const RecordIndex& records,
                       const std::function<bool(const Serials&)>& lacks_any_of);

/// Drops the frames that gfortran and Java print after the message that matters.
std::string without_backtrace(std::string_view text);

}  // namespace mrip
