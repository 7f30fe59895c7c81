// The database of status sets (schemas/store.sql). Every change is one transaction, so commands can
// share it and a kill leaves it as it was. Workers never open it: SQLite's locks are unsafe on NFS.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/numbers/range_set.h"
#include "mrip/status/series.h"
#include "mrip/status/sqlite.h"
#include "mrip/status/status.h"

namespace mrip {

/// The most statuses in a set, and the most replications in a campaign.
inline constexpr std::uint64_t kMaxStatuses = 100'000'000;

inline constexpr Range kAllIndices{0, INT64_MAX};

struct StatusSet {
  std::uint64_t id;
  std::string name;
  Series series;
};

class Store {
 public:
  enum class Mode { kMustExist, kCreate };
  struct Row {
    std::uint64_t index;
    Checksum checksum;
    Words words;
  };

  Store(const Path& path, Mode mode);

  std::vector<StatusSet> sets() const;
  std::optional<StatusSet> find(std::string_view name) const;
  /// Throws InputError if there is no such set.
  StatusSet set(std::string_view name) const;
  /// An imported set can have gaps.
  RangeSet indices(const StatusSet& set) const;

  /// The rows in `range`, in order and unchecked.
  void scan(const StatusSet& set, Range range, const std::function<void(const Row&)>& visit) const;
  /// Every status of `range`, in order. Throws if one is missing or damaged.
  void read(const StatusSet& set, Range range, const StatusSink& sink) const;
  /// The same, each with its verdicts.
  void read_statuses(const StatusSet& set, Range range,
                     const std::function<void(const Status&)>& visit) const;
  Status status(const StatusSet& set, std::uint64_t index) const;

  std::uint64_t version() const;
  /// Adds the tables of later versions, inside the caller's transaction. Merely looking at an older
  /// database leaves it as it is.
  void upgrade() const;

  const sqlite::Connection& connection() const { return connection_; }

 private:
  sqlite::Connection connection_;
};

/// Adds statuses to a set, which it creates if need be. Nothing is stored before `commit`.
class SetWriter {
 public:
  /// Throws InputError if the set exists with another series.
  SetWriter(const Store& store, std::string_view name, const Series& series);

  const StatusSet& set() const { return set_; }
  void add(std::uint64_t index, WordSpan words);
  /// They replace earlier ones of the same tests.
  void add_verdicts(std::uint64_t index, const std::vector<Verdict>& verdicts);
  void commit() { transaction_.commit(); }

 private:
  sqlite::Transaction transaction_;
  StatusSet set_;
  sqlite::Statement insert_;
  sqlite::Statement insert_verdict_;
};

}  // namespace mrip
