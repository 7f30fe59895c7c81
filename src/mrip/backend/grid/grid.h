// What grids have in common: a job sees only its input sandbox, and returns only its output sandbox
// or what it puts on a storage element. No text of the user's goes into the JDL but checked words:
// DIRAC's parser is corrupted by a ';' in a string, and hangs on a '['.
#pragma once

#include <string>

#include "mrip/backend/backend.h"
#include "mrip/backend/kinds.h"
#include "mrip/backend/sandbox.h"
#include "mrip/backend/script.h"

namespace mrip {

inline constexpr Key<std::string> kStorageKey{"storage", value::word};
inline constexpr Key<std::uint64_t> kMaxParametricKey{"max_parametric", value::count};
inline constexpr Key<std::uint64_t> kMaxSandboxKey{"max_sandbox", value::size};

class GridBackend : public Backend {
 public:
  /// Those of every grid, and then its own.
  static std::vector<KeyRule> keys(std::vector<KeyRule> own);
  GridBackend(const Bundle& bundle, std::string name, std::uint64_t default_parametric);

  Traits traits() const override;
  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override;
  void emit(const Batch& batch) override;
  std::string submit_command(const Batch& batch) const override;
  bool submit(const Batch& batch) override;

 protected:
  virtual RefusalPhrases refusal_phrases() const = 0;
  virtual void add_values(ScriptValues& values) const = 0;
  /// Shell commands, for the bundle's folder.
  virtual std::string submit_jdl_command(const Batch& batch, const std::string& jdl) const = 0;
  virtual std::string upload_command(const std::string& file, const std::string& target) const = 0;
  /// How an input sandbox names a file on the storage element.
  virtual std::string stored_input(const std::string& target) const = 0;

  /// This bundle's folder on the storage element; empty if there is none.
  std::string storage() const;

  const Bundle& bundle_;
  Settings settings_;

 private:
  /// A storage element refuses to overwrite a file, so each version of a parcel has its own folder.
  std::string version_of(const Path& parcel) const;
  /// How many jobs' statuses fit into a sandbox beside the worker and the inputs.
  std::uint64_t jobs_in_sandbox() const;

  std::string name_;
  std::uint64_t max_parametric_;
  bool inputs_written_ = false;
  /// The inputs may be large, so their checksum is kept.
  mutable std::string inputs_version_;
};

/// {"a", "b"}; empty for no items.
std::string jdl_list(const Strings& items);

}  // namespace mrip
