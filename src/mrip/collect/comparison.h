// Compares runs of a replication, number by number, so that a timing beside a result hides nothing.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "mrip/bundle/record_index.h"

namespace mrip {

struct Observation {
  enum class Kind {
    kResult,  ///< a named number
    kData,    ///< a cell of a table, or a whole column or array, that is merged
    kKept,    ///< a number in a text that is kept, or handed to an outside merger
    kOpaque,  ///< the checksum of such a file that is no text, and may hold a date
    kLog,     ///< a number in the text around the results
  };
  Kind kind;
  std::string value;
  /// The output that it is from.
  std::string file{};
  /// For people, if the key is not.
  std::string label{};
  /// The campaign asks for this result by name, so it is never noise.
  bool is_named = false;
  bool is_fault = false;
  /// A result that equals the seed, under another name.
  bool is_seed = false;
};

/// By what is observed, such as "'x' in stdout".
using Observations = std::map<std::string, Observation>;

std::string key_of_result(const Output& output, const std::string& name);
Observations observe(const Campaign& campaign, const RecordIndex::Loaded& stored);
Observations observe(const Campaign& campaign, const std::vector<Content>& contents);

struct Difference {
  std::string key;
  /// From the first run that has it.
  Observation what;
  std::string first;
  std::string second;

  const std::string& name() const { return what.label.empty() ? key : what.label; }
  /// "'x' in stdout: 1, then 2".
  std::string string() const;
};

std::vector<Difference> differences(const Observations& first, const Observations& second);

/// Up to `most` of them, results first, each on a line after two spaces.
std::string list_differences(std::vector<Difference> found, std::size_t most);

}  // namespace mrip
