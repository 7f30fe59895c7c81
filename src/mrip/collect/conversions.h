// Runs each output's `convert` on the kept files, and keeps what it prints in the bundle. A result
// is filed under the checksum of all that went into it, so none can be stale, and the folder may be
// deleted at any time.
#pragma once

#include <map>
#include <memory>

#include "mrip/bundle/record_index.h"
#include "mrip/collect/problems.h"

namespace mrip {

class Conversions {
 public:
  explicit Conversions(const RecordIndex& records);
  ~Conversions();

  /// Converts, on all cores, what is not converted yet. Throws Error if the program cannot be
  /// started, or fails on the first files and has never worked.
  void prepare(const Serials& serials, Problems& problems);
  /// A record whose part of that name is what `convert` printed; `kept` itself if the output has
  /// none. For any thread. Throws InputError if the conversion failed.
  RecordIndex::Loaded load(const Output& output, Serial serial,
                           const RecordIndex::Loaded& kept) const;
  /// Removes what earlier versions of the programs printed.
  void prune() const;

 private:
  class Converter;
  const RecordIndex& records_;
  std::map<const Output*, std::unique_ptr<Converter>> converters_;
};

}  // namespace mrip
