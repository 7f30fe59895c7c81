// Compares two runs of a replication, by what a merge would take from them.
#pragma once

#include <string>
#include <vector>

#include "mrip/bundle/plan.h"
#include "mrip/bundle/record.h"

namespace mrip {

/// One thing that a merge uses: a result's value, or the checksum of another kind of output.
struct Observation {
  std::string what;
  std::string value;
  bool is_fault = false;
};

/// `read` gives the contents of a part. An output with no results in it counts as a whole.
std::vector<Observation> observe(const Campaign& campaign, const std::vector<RecordPart>& parts,
                                 const std::function<std::string(const RecordPart&)>& read);
std::vector<Observation> observe(const Campaign& campaign, const std::vector<Content>& contents);

/// A line for each observation that differs.
Strings differences(const std::vector<Observation>& first, const std::vector<Observation>& second);

}  // namespace mrip
