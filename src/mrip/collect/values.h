// Every replication's value of every result: those that the outputs give, and those of [each].
// It only reads and keeps them, by column, and never reads a record twice.
#pragma once

#include <cmath>
#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "mrip/bundle/record_index.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/collect/audit.h"
#include "mrip/collect/conversions.h"
#include "mrip/collect/problems.h"
#include "mrip/collect/stored_input.h"
#include "mrip/stats/scores.h"

namespace mrip {

class Formula;

/// A name that the campaign uses is not among the results.
class UnknownResult : public Error {
 public:
  using Error::Error;
};

class Values {
 public:
  struct Column {
    /// With its file in front, as "a.txt:x", if two outputs use the name.
    std::string name;
    std::string own_name;
    /// Null for a formula of [each], which has its `operands` instead.
    const Output* output = nullptr;
    std::vector<const Column*> operands{};
    /// A replication may lack it.
    bool is_optional = false;
    /// Somewhere it is the mean of a table's rows, and the campaign has not asked for that.
    bool is_row_mean = false;
    /// The replications where the name came with several values, or the formula had none.
    Serials unsettled{};
    /// The first that was read, and the replications that have any other.
    std::optional<std::string> unit{};
    std::map<std::string, Serials> other_units{};
    /// The serial and the place in its outputs where it first appears; 0 if the campaign lists it.
    std::pair<std::uint64_t, std::size_t> first_seen{};
    /// By point and replication; NaN, or past the end, where there is none.
    std::vector<std::vector<double>> by_point{};

    std::span<const double> at(Point point) const {
      return point.value < by_point.size() ? by_point[point.value] : std::span<const double>();
    }
    double value(Point point, Replication replication) const {
      return replication.value < at(point).size() ? at(point)[replication.value] : std::nan("");
    }
    /// In the order of the replications, with NaN for those that lack it.
    std::vector<double> values(Point point, const Replications& replications) const;
    const std::string& unit_in(Serial serial) const;
  };

  explicit Values(const RecordIndex& records);
  Values(const Values&) = delete;
  Values& operator=(const Values&) = delete;

  /// Reads those of `serials` that are done and were not read before, on all cores. Throws
  /// UnknownResult if [each] names a result that none of them has.
  void read(const Serials& serials);

  /// The record from which an output is read, once `read` has seen to its `convert`. Throws
  /// InputError if that failed.
  RecordIndex::Loaded load(Serial serial, const Output& output) const {
    return conversions_.load(output, serial, records_.load(serial));
  }
  const Conversions& conversions() const { return conversions_; }

  const RecordIndex& records() const { return records_; }
  const Campaign& campaign() const { return records_.bundle().campaign(); }
  const Layout& layout() const { return records_.bundle().layout(); }
  /// In the order in which they first appear, and then those of [each]. They stay where they are.
  std::vector<const Column*> columns() const;
  const Column* find(std::string_view name) const;
  /// Throws UnknownResult, which says what `role` it has.
  const Column& named(std::string_view name, std::string_view role) const;

  /// Of an output that is a library's tally: the samples in each replication's, and their merge.
  const Column& samples_of(const Output& output) const;
  Scores pooled(const Output& output, Point point, const Replications& replications) const;

  /// Replications with a NaN, an ambiguous number or a malformed output.
  const Problems& problems() const { return problems_; }
  /// Adds the replications that give a result in another unit, or have a tally of other results,
  /// than most at their point do. Geant4, for one, picks the unit that suits each value.
  void find_odd_ones(const Serials& serials, Problems& problems) const;
  /// On lines that looked like data and were not read, and on results that are means of rows.
  void add_diagnostics(Diagnostics& diagnostics) const;

 private:
  /// What one output of one replication holds, or why it cannot be read.
  struct Parsed {
    OutputResults results;
    std::string fault{};
  };
  struct Source {
    const Output& output;
    Unread unread{};
    Serials with_unread{};
    std::map<std::string, Column*, std::less<>> columns{};
    /// Those of the last replication, which the next most likely has in the same order.
    std::vector<Column*> recent{};
    /// For tallies. The names of their results count as this column's unit.
    Column samples{};
    mutable std::map<Point, std::pair<Replications, Scores>> pooled{};
  };
  struct Place {
    Serial serial;
    Point point;
    Replication replication;
  };

  Place place_of(Serial serial) const;
  struct Parser;
  void parse(Parser& parser, Serial serial, std::span<Parsed> parsed) const;
  std::vector<Reading> own_readings(Source& source, const Place& place);
  void add(Source& source, const Place& place, Parsed& parsed);
  Column& column_for(Source& source, const std::string& name);
  void store(Column& column, const Place& place, double value, const std::string& unit = "");
  void compute_formulas(const Serials& serials);
  /// An operand is null where the formula names a parameter.
  void compute(Column& column, const Formula& formula, const std::vector<const Column*>& operands,
               Point point, const Replications& replications);

  const RecordIndex& records_;
  Conversions conversions_;
  std::deque<Source> sources_;
  std::optional<Audit> audit_;
  std::deque<Column> columns_;
  std::map<std::string, Column*, std::less<>> by_name_;
  /// For each point, one more than its last replication that is being read.
  std::vector<std::uint64_t> ends_;
  std::uint64_t cells_ = 0;
  Serials read_;
  Problems problems_;
};

/// The end of a message about a result that some replications lack.
std::string advice_on_optional(const Values::Column& column);

/// A parameter in a formula: NaN for text, and 1 or 0 for true or false.
double number_in(const Value& parameter);

}  // namespace mrip
