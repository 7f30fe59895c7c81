// What a bundle's records prove. This, and never a scheduler's word, says which replications are
// done.
//
// It must hold a million replications in some tens of MB, follow jobs that are still writing, and
// survive files that are cut short, doubled, or copied in from another campaign. So it keeps only
// where each record lies. Record files only grow, and a refresh reads just what is new.
//
// It is built afresh by every command. An index on disk would be quicker to open, but it would need
// locks that NFS does not keep, and could disagree with the records after a kill.
#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "mrip/base/numbers/range_set.h"
#include "mrip/bundle/bundle.h"
#include "mrip/bundle/record.h"
#include "mrip/bundle/starts.h"

namespace mrip {

class RecordIndex {
 public:
  struct Location {
    std::uint64_t offset = 0;
    std::uint32_t file = UINT32_MAX;
    /// Of a replication that is done: which of `circumstances()` it ran in.
    std::uint32_t circumstance = 0;
  };
  /// What records have in common. There are few of these, however many records.
  struct Circumstance {
    std::string host;
    std::string context;
    StatusUse status_use;
    Checksum success;
    bool wrote_to_stderr;
    /// In the bundle that holds the record.
    Edition edition;

    auto key() const {
      return std::tie(context, host, status_use, success.value, wrote_to_stderr, edition.value);
    }
    friend bool operator<(const Circumstance& a, const Circumstance& b) {
      return a.key() < b.key();
    }
  };
  /// The runs of one witness, in a row and on one host.
  struct WitnessRuns {
    Serial serial;
    std::vector<Location> runs;
  };
  /// Of a replication that is not done, in the latest edition.
  struct Failure {
    std::uint64_t attempts = 0;
    /// These describe the last attempt.
    std::string cause;
    std::string host;
    std::string backend;
    std::uint64_t finished_us = 0;
    Location location;
    bool is_on_several_hosts = false;
  };
  struct Flaw {
    enum class Kind { kCorrupt, kForeign, kCutShort };
    Kind kind;
    Path file;
    /// Those that can still be told.
    Serials serials;
  };
  struct WorkDone {
    std::uint64_t jobs = 0;
    std::uint64_t done = 0;
    std::uint64_t failed = 0;
    double seconds = 0;

    /// Of all attempts; 0 if there are none.
    double mean_seconds() const {
      return done + failed == 0 ? 0 : seconds / static_cast<double>(done + failed);
    }
  };
  /// A record, with the means to read its parts.
  struct Loaded {
    Record record;
    std::shared_ptr<RecordReader> reader;
  };

  /// With `only_jobs`, it passes over the files that are named after other jobs.
  RecordIndex(const Bundle& bundle, RecordReader::Depth depth, std::optional<Jobs> only_jobs = {});

  void refresh();
  /// Looks only at the files of these jobs, which is quicker where there are many others.
  void refresh(const Jobs& jobs);

  const Bundle& bundle() const { return bundle_; }
  const Serials& done() const { return done_; }
  const std::map<Serial, Failure>& failures() const { return failures_; }
  /// Those that have used up their retries, and not only on a machine where nothing works.
  Serials failed_for_good() const;
  /// From the first start to the last end of a replication that is done, in µs since 1970.
  Range span_of_work() const { return span_of_work_; }
  /// By cause, the attempts that failed, also of replications that are done by now.
  const std::map<std::string, std::uint64_t>& failed_attempts() const { return failed_attempts_; }
  /// Replications that ran twice, with different outputs. The copy that finished first counts.
  const Serials& disagreeing() const { return disagreeing_; }
  std::vector<Flaw> flaws() const;
  const std::vector<Circumstance>& circumstances() const { return circumstances_; }
  /// For each of those, the replications among `serials`, all done, whose record has it.
  std::vector<Serials> by_circumstance(const Serials& serials) const;
  const std::vector<WitnessRuns>& witness_runs() const { return witness_runs_; }
  /// Why workers would not run, in the order in which that was found.
  const Strings& refusals() const { return refusals_; }
  const std::map<std::string, WorkDone, std::less<>>& hosts() const { return hosts_; }
  const std::map<std::string, WorkDone, std::less<>>& backends() const { return backends_; }
  /// Of all attempts so far; 0 if there are none.
  double mean_seconds() const;

  /// The record of a replication that is done.
  Loaded load(Serial serial) const { return load(locations_.at(serial.value)); }
  Loaded load(Location location) const;
  /// The same for any thread, with a reader of its own, which is used again if it is of the right
  /// file.
  Loaded load(Serial serial, std::shared_ptr<RecordReader>& reader) const;

  /// Renames the files that hold only foreign records, so that they no longer count.
  void set_foreign_files_aside();

 private:
  /// A bundle on disk: this one, or each of those that it joins.
  struct Source {
    const Bundle& bundle;
    Starts starts;
    const Contribution* contribution;
  };
  struct FileState {
    Path path;
    const Source* source;
    std::uint64_t size = 0;
    std::uint64_t scanned = 0;
    bool has_own = false;
    std::map<Flaw::Kind, Serials> flaws{};
    std::vector<Location> witness_runs{};
  };
  void look_at(const Path& path, const Source& source);
  void scan(std::uint32_t file);
  /// None if the record is foreign.
  static std::optional<Edition> edition_of(const Record& record, const Source& source);
  /// None if the campaign does not ask for that replication.
  std::optional<Serial> serial_of(const Record& record, const Source& source) const;
  void add(const Record& record, Serial serial, Edition edition, Location location);
  void add_attempt(const Record& record, Serial serial, Edition edition, Location location);
  std::uint32_t circumstance_of(const Record& record, Edition edition);

  const Bundle& bundle_;
  RecordReader::Depth depth_;
  std::optional<Jobs> only_jobs_;
  Strings captured_;
  std::list<Source> sources_;
  std::vector<FileState> files_;
  std::map<std::string, std::uint32_t> file_numbers_;
  /// By serial, as far as there are records.
  std::vector<Location> locations_;
  std::vector<Circumstance> circumstances_;
  std::map<Circumstance, std::uint32_t> circumstance_numbers_;
  std::vector<WitnessRuns> witness_runs_;
  Strings refusals_;
  Serials done_;
  Range span_of_work_{UINT64_MAX, 0};
  Serials disagreeing_;
  std::map<Serial, Failure> failures_;
  std::map<std::string, std::uint64_t> failed_attempts_;
  std::map<std::string, WorkDone, std::less<>> hosts_;
  std::map<std::string, WorkDone, std::less<>> backends_;
  mutable std::map<std::uint32_t, std::shared_ptr<RecordReader>> open_readers_;
};

/// Of the contents of `files` in a record.
Checksum checksum_of_outputs(const std::vector<RecordPart>& parts, const Strings& files);
/// The names among `files` whose contents differ between two records of one replication.
Strings differing_parts(const Record& a, const Record& b, const Strings& files);

}  // namespace mrip
