// Runs finished replications again with an edited campaign, on this machine and after the back
// end's prologue. They run as the witnesses of a scratch bundle, so the real one gains no record,
// and a kill leaves nothing in it but a working folder.
#pragma once

#include <memory>
#include <vector>

#include "mrip/base/files/folder.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

class Reruns {
 public:
  /// At most `workers` run at once, or with 0 as many as the cores allow.
  Reruns(const Edit& edit, std::uint64_t workers);
  Reruns(const Reruns&) = delete;
  Reruns& operator=(const Reruns&) = delete;
  ~Reruns();

  /// PATH as the prologue leaves it. Throws Error if that fails.
  std::string search_path() const;
  /// Of replications that are done in `finished`. One whose outputs are not those of its record
  /// runs up to three times. Throws Error if they cannot be run.
  void run(const RecordIndex& finished, const std::vector<Serial>& serials);

  /// Each rerun that succeeded is among its `witness_runs`.
  const RecordIndex& records() const { return *records_; }
  /// Why a rerun failed, with the simulator's last words; empty if it did not.
  std::string failure_of(Serial serial) const;

 private:
  const Edit& edit_;
  std::uint64_t lanes_;
  std::uint64_t batches_ = 0;
  bool had_work_folder_;
  std::optional<TemporaryFolder> folder_;
  Bundle bundle_;
  std::unique_ptr<RecordIndex> records_;
};

}  // namespace mrip
