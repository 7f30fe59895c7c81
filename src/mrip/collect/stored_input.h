// A replication's outputs, as the formats' readers take them: straight from the record, and
// verified.
#pragma once

#include <string>
#include <vector>

#include "mrip/bundle/record_index.h"
#include "mrip/formats/findings.h"
#include "mrip/formats/input.h"
#include "mrip/formats/text/mould.h"

namespace mrip {

/// Both throw InputError if there is no such output. What they are given must outlive the input.
Input input_of(const RecordIndex::Loaded& stored, const std::string& file);
Input input_of(const std::vector<Content>& contents, const std::string& file);

/// Of a record from `Values::load`, under the output's `read_name`.
Input input_of(const RecordIndex::Loaded& stored, const Output& output);

/// Throws DamagedPart if an InputError came only of damage to the record.
void require_intact(const RecordIndex::Loaded& stored);

/// The results of an output that is merged as stats.
struct OutputResults {
  std::vector<Reading> readings;
  Unread unread{};
};
OutputResults results_in(const Input& input, const Output& output);

/// The same for one replication after another, which is far quicker where they print alike. It is
/// for one thread.
class ResultReader {
 public:
  explicit ResultReader(const Output& output) : output_(output) {}
  void read(const RecordIndex::Loaded& stored, OutputResults& results);

 private:
  const Output& output_;
  std::optional<Mould> mould_;
  std::string text_;
  /// How many outputs have gone through the general reader.
  std::uint64_t misfits_ = 0;
};

/// For the user: "2 lines of stdout had ...". `where` names the replications, if it is not empty.
std::string note_on_unread(const Output& output, const Unread& unread,
                           const std::string& where = "");

}  // namespace mrip
