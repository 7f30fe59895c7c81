// Judges reruns against their records: whether they agree, and how much that shows.
//
// A result that is 0 or 1 agrees by chance half of the time, and a constant always does. So each
// agreement counts by how rare that value is among the finished replications.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "mrip/collect/comparison.h"

namespace mrip {

class Agreement {
 public:
  /// `campaign` says how outputs are read.
  explicit Agreement(const Campaign& campaign) : campaign_(campaign) {}

  /// Learns which values finished replications have. Throws Error if the record cannot be read.
  void survey(const RecordIndex::Loaded& stored);
  /// Whether more records would take too much memory.
  bool has_surveyed_enough() const;

  /// Of a record that was surveyed. Returns the differences that refute the edit. Throws Error if
  /// the rerun's outputs cannot be read.
  std::vector<Difference> compare(const RecordIndex::Loaded& stored,
                                  const RecordIndex::Loaded& again,
                                  const std::set<std::string>& noise);

  /// Whether further reruns would add little.
  bool is_conclusive() const;
  /// Whether anything has agreed that differs from replication to replication.
  bool has_evidence() const { return !surprise_.empty(); }
  /// The varying results that could well have agreed by chance.
  Strings coarse_results() const;
  /// What differed but is no refutation: noise, and files that are only kept.
  std::vector<Difference> excused() const;

 private:
  bool varies(const std::string& key, const Observation& observation) const;
  bool refutes(const Difference& difference) const;
  Strings results_below(double surprise) const;

  const Campaign& campaign_;
  std::uint64_t surveyed_ = 0;
  std::uint64_t values_surveyed_ = 0;
  /// By observation, how often it had each value.
  std::map<std::string, std::map<std::string, std::uint64_t>> counts_;
  std::map<Point, Observations> first_at_;
  std::set<std::string> varying_at_a_point_;
  /// By result, or for other numbers by file: -log10 of the chance to agree as they did.
  std::map<std::string, double> surprise_;
  std::map<std::string, Difference> excused_;
};

}  // namespace mrip
