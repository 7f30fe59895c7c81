// Puts the campaign's files into a replication's working folder, such that no replication can
// change what another one sees.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mrip/bundle/bundle.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {

class Inputs {
 public:
  /// Throws Error if a file is not the one that the plan names.
  explicit Inputs(const Bundle& bundle);

  /// Small files are copied, and large ones linked.
  void place(const Path& folder, const Placeholders& placeholders) const;
  /// Throws Error if a linked file has been written to.
  void require_unchanged() const;

 private:
  struct Input {
    const InputFile* file;
    Path path;
    bool is_linked;
    std::string contents;
  };
  struct Watched {
    Path path;
    Checksum checksum;
    mutable std::string stamp;
  };
  const Strings& folders_;
  std::vector<Input> inputs_;
  std::vector<Watched> watched_;
};

}  // namespace mrip
