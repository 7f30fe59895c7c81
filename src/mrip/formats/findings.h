// What a reader finds in one output, gathered by name in memory that does not grow with the file.
// This is the one place that settles names that come several times, and tables that could be read
// two ways.
#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/table.h"
#include "mrip/formats/options.h"
#include "mrip/formats/role.h"

namespace mrip {

class Tally;

inline constexpr std::size_t kMaxResults = 10'000;

struct Reading {
  std::string name;
  double value = 0;
  std::string unit{};
  /// Why there is no value, such as NaN or a number with two meanings.
  std::string fault{};
  /// The name came several times with different values, as a log's "step 1", "step 2" does.
  bool is_repeated = false;
  /// It is the mean of a table's rows, without the campaign having asked for that.
  bool is_row_mean = false;
  /// The fault is the simulator's own word that there is no number: NaN, NA, None or an infinity.
  bool is_void = false;
};

/// "None", "null" and the like.
inline bool is_word_for_nothing(std::string_view word) {
  return is_among(to_lower(trim(word)), {"none", "null", "nil", "undefined", "missing", "n/a"});
}

/// Lines that look like data, and gave no result.
struct Unread {
  std::uint64_t count = 0;
  Strings examples{};
};

struct FoundTable {
  std::vector<Heading> headings;
  std::vector<Table::Row> rows{};
};

class Findings {
 public:
  /// All that came under one name.
  struct Slot {
    Reading last;
    std::uint64_t count = 0;
    std::string first_fault{};
    bool all_faults_void = true;
    bool all_equal = true;
    bool all_in_tables = true;
    bool in_several_tables = false;
    std::uint64_t table = 0;
    std::vector<double> pending{};
    std::shared_ptr<Tally> tally{};
  };
  enum class Keep { kResults, kRows, kHeadings };

  explicit Findings(const ReadOptions& options, Keep keep = Keep::kResults)
      : options_(options), keep_(keep), choice_(options.table.kind) {}

  const ReadOptions& options() const { return options_; }
  Keep keep() const { return keep_; }
  /// The line that is being read, for messages; 0 where there are no lines.
  std::size_t line = 0;

  /// Null for a name that is not wanted. Throws InputError beyond kMaxResults.
  Slot* slot(std::string_view name);
  Slot* known_slot(std::string_view name);
  void add(Slot* slot, double value, std::string_view unit = "", bool in_table = false);
  void add(Slot* slot, const Number& number, std::string_view unit = "", bool in_table = false);
  void add_fault(Slot* slot, std::string_view fault, bool is_void = false);
  void add_unread(std::string_view text);
  void clear_unread() { unread_ = {}; }

  /// With `is_stage`, it is a stage of one run, such as a warm-up, and not just another table.
  void begin_table(std::vector<Heading> headings, bool is_stage = false);
  /// False for a row that `table` or `skip` leaves out.
  bool begin_row() { return rows_++ >= options_.skip && is_table_chosen(); }
  bool is_table_chosen() const {
    return choice_ != TableChoice::Kind::kNumbered || options_.table.number + 1 == tables_;
  }
  void keep_row(std::span<const std::string_view> cells);

  /// One for each name, in the order of the file. Throws InputError if `table` or `skip` cannot be
  /// met.
  std::vector<Reading> readings();
  const Unread& unread() const { return unread_; }
  /// The tables that were kept, and the one that `table` chooses of them. That throws InputError.
  const std::vector<FoundTable>& tables() const { return kept_; }
  FoundTable chosen_table();

 private:
  void end_table() const;
  Reading settle(Slot& slot) const;

  const ReadOptions& options_;
  Keep keep_;
  TableChoice::Kind choice_;
  std::list<Slot> slots_;
  std::map<std::string, Slot*, std::less<>> by_name_;
  std::uint64_t tables_ = 0;
  std::uint64_t stages_ = 0;
  std::uint64_t rows_ = 0;
  Unread unread_;
  std::vector<FoundTable> kept_;
};

/// Feeds one table of a format whose numbers are plain. Keys give a result only if it is asked for.
class Rows {
 public:
  Rows(Findings& findings, const std::vector<Heading>& headings, bool is_stage = false);

  std::size_t width() const { return headings_.size(); }
  /// Throws InputError for a row of another width. With a label, its results are NAME[label].
  void add(std::span<const std::string_view> cells, std::string_view label = "");

 private:
  Findings& findings_;
  std::vector<Heading> headings_;
  std::vector<Findings::Slot*> slots_;
};

}  // namespace mrip
