// Parcels carry part of a bundle to a machine that shares no folder with ours, where the worker
// unpacks them; not even tar is needed there. After "MRIPPARC" and a u32 version, each file is
// its name, a u64 tag, u64 size, the contents, and the u64 checksum of all these. An empty name
// ends the parcel.
#pragma once

#include "mrip/base/numbers/range_set.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/bundle.h"

namespace mrip {

struct ParcelEntry {
  std::string name;
  /// For a file of the bundle, 1 if it is executable; for records, their offset in the file.
  std::uint64_t tag = 0;
  std::uint64_t size = 0;
};

class ParcelWriter {
 public:
  explicit ParcelWriter(ByteSink sink);

  /// `produce` must give its sink exactly `entry.size` bytes.
  void add(const ParcelEntry& entry, const std::function<void(const ByteSink&)>& produce);
  void add(const std::string& name, std::string_view bytes);
  void finish();

 private:
  ByteSink sink_;
};

class ParcelReader {
 public:
  /// Reads from where `source` stands, so it may be a pipe. Throws Error for any damage.
  explicit ParcelReader(const File& source);

  /// `read` must follow each entry.
  std::optional<ParcelEntry> next();
  /// Throws after the last piece if the checksum is wrong.
  void read(const ByteSink& sink);

 private:
  std::string take(std::size_t size);

  const File& source_;
  ParcelEntry entry_;
};

/// The campaign's shipped files and templates.
void write_inputs_parcel(const Bundle& bundle);
/// The plan and the batch, with only the statuses that it needs, and the job script if there is
/// one.
void write_batch_parcel(const Bundle& bundle, const Batch& batch, std::string_view script = "");
Path batch_parcel(const BundlePaths& paths, const Batch& batch);

/// Unpacks what the two functions above wrote. It writes nothing outside `paths.root()`.
void unpack_parcel(const File& source, const BundlePaths& paths);

}  // namespace mrip
