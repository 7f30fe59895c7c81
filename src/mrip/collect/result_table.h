// Every replication's value of every result, from the outputs that give results.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "mrip/bundle/record_index.h"
#include "mrip/collect/audit.h"
#include "mrip/collect/image_errors.h"
#include "mrip/collect/problems.h"
#include "mrip/collect/stored_input.h"
#include "mrip/stats/scores.h"

namespace mrip {

class ResultTable {
 public:
  struct Column {
    /// With its file in front, as "a.txt:x", if two outputs use the name.
    std::string name;
    std::string own_name;
    std::size_t output;
    /// By serial; NaN, or past the end, where a replication has none.
    std::vector<double> values{};
    std::map<std::string, Serials> units{};
    /// The replications where the name came with several values.
    Serials repeated{};
    /// Somewhere it is the mean of a table's rows, and the campaign has not asked for that.
    bool is_row_mean = false;
    /// A replication may lack it.
    bool is_optional = false;

    double value(Serial serial) const;
    bool has(Serial serial) const;
  };

  /// The values of one result at one point, in the order of the replications that have it.
  struct Sample {
    Replications replications;
    std::vector<double> values;
    /// Empty unless the result is weighted.
    std::vector<double> weights;
  };

  explicit ResultTable(const RecordIndex& records);

  /// Reads those of `serials` that are done and were not read before, on all cores.
  void read(const Serials& serials);

  /// In the order in which they first appear.
  const std::vector<Column>& columns() const { return columns_; }
  const Column* find(std::string_view name) const;
  /// Throws Error, which says what `role` it has, if there is no such result.
  const Column& named(std::string_view name, std::string_view role) const;
  /// Null if the output names no weight.
  const Column* weights_for(const Output& output) const;
  Sample sample(const Column& column, Point point, const Replications& replications) const;
  /// How much a replication counts in the result's mean: its weight, or a tally's samples, or 1.
  std::function<double(Serial)> weigher(const Column& column) const;
  /// The merged tallies of an output that a model of the library wrote.
  Scores pooled(std::size_t output, Point point, const Replications& replications) const;
  /// Replications with a NaN, an ambiguous number or a malformed output.
  const Problems& problems() const { return problems_; }

  /// On lines that looked like data and were not read.
  Strings warnings() const;
  /// On results that are means of rows.
  Strings remarks() const;

  ImageErrors& image_errors() { return image_errors_; }

 private:
  /// What one output of one replication holds, or why it cannot be read.
  struct Parsed {
    OutputResults results;
    std::string fault{};
  };
  struct Source {
    std::size_t output;
    Unread unread{};
    Serials with_unread{};
    /// For tallies, the results that the first one of each point had.
    std::map<Point, Checksum> tally_names{};
    std::vector<double> tally_samples{};
    std::map<std::string, std::size_t, std::less<>> columns{};
  };
  std::vector<Parsed> parse(const RecordIndex::Loaded& stored) const;
  std::vector<Reading> own_readings(Source& source, Serial serial);
  void add(Source& source, Serial serial, Parsed parsed);
  Column& column_for(Source& source, const std::string& name);
  void store(Column& column, Serial serial, const Reading& reading);

  const RecordIndex& records_;
  std::vector<Source> sources_;
  std::optional<Audit> audit_;
  std::vector<Column> columns_;
  std::uint64_t cells_ = 0;
  Serials read_;
  Problems problems_;
  ImageErrors image_errors_;
};

/// The end of a message about a result that some replications lack.
std::string advice_on_optional(const ResultTable::Column& column);

}  // namespace mrip
