#pragma once

#include <memory>
#include <optional>

#include "mrip/backend/kinds.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"
#include "support/helpers.h"

namespace mrip {

/// A real, locked bundle. It is in memory where that can be had, since every batch's note is
/// synced.
class TestBundle {
 public:
  TestBundle() : paths_(folder_.path() / "out") {
    prepare_bundle_folder(paths_);
    lock_.emplace(paths_);
  }

  /// Writes it, or goes on with it. `keys` are those of a campaign beyond its command and seeds.
  const Bundle& write(const Strings& backends, const std::string& keys) {
    const Path file = folder_.path() / "campaign.toml";
    write_file(file,
               "name = 's'\ncommand = ['true', '{seed}']\nseeds = {min = 1, max = 1e9}\n" + keys);
    write_bundle({read_campaign(file, backend_tables()), backends, folder_.path() / "db"}, paths_,
                 *lock_);
    bundle_ = std::make_unique<Bundle>(paths_.root());
    return *bundle_;
  }

  const BundleLock& lock() const { return *lock_; }

 private:
  TemporaryFolder folder_{is_folder("/dev/shm") ? Path("/dev/shm") : system_temporary_folder()};
  BundlePaths paths_;
  std::optional<BundleLock> lock_;
  std::unique_ptr<Bundle> bundle_;
};

}  // namespace mrip
