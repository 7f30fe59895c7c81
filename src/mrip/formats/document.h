// A file whose runs can be pooled: blocks of columns, each column with a role. The combiner knows
// only this, and hands the pooled numbers back to the format to write.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/files/file.h"
#include "mrip/formats/options.h"
#include "mrip/formats/role.h"

namespace mrip {

/// Makes a file beside the other merged ones, of what `produce` writes.
using FileMaker = std::function<void(const std::string& name,
                                     const std::function<void(const ByteSink&)>& produce)>;

struct DataColumn : Heading {
  std::vector<double> numbers{};
  /// For an error, a spread or a sum of squares: the column of the block that it belongs to.
  std::size_t of = 0;
  /// After pooling, of a quantity: its standard error, from the spread between the runs.
  std::vector<double> errors{};
  /// The reader has added it for the combiner's sake; the file has no such column.
  bool is_helper = false;
  /// After pooling, of an extra: the runs differed.
  bool is_dropped = false;
  /// It is a total of events, and not of what they scored.
  bool counts_events = false;
};

struct Block {
  /// Empty if the file has one.
  std::string name;
  /// Their lengths are the same.
  std::vector<DataColumn> columns{};

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().numbers.size(); }
  DataColumn& add(std::string column, Role role, std::size_t of = 0) {
    return columns.emplace_back(DataColumn{{std::move(column), role}, {}, of});
  }
};

struct Document {
  std::vector<Block> blocks{};
  /// Axes, units and whatever else gives the numbers their meaning. Runs must agree on each.
  Strings meaning{};
  /// 0 if the file does not say.
  double events = 0;
  /// It cannot be pooled without knowing the events.
  bool needs_events = false;
  /// The terms of its sums of squares are whole events, and not single fills of a histogram.
  bool squares_are_of_events = false;
  /// Its errors come from the hits of each cell alone, as if the number of events were random.
  bool errors_are_of_hits = false;
  /// What a zero in only some of the runs may mean, if that is worth a warning.
  std::string doubt_on_zeros{};
  /// Why it should not be pooled, if that holds of every run.
  std::string doubt_on_all{};
  /// Parts of the file that are not in the blocks.
  Strings unread{};

  /// After pooling: the merged files of the campaign's other outputs.
  Strings written_by_others{};

  /// Writes a document of this shape, with this one's header, under a name like the file's own.
  using Writer = std::function<void(const Document&, const std::string& name, const FileMaker&)>;
  Writer write{};
  /// Writes the quantities' `errors` in the same format; if null, they go into a CSV file.
  Writer write_errors{};
};

/// For a file of named arrays: a value if the options list it or list none, and else an extra.
Role role_of_dataset(std::string_view name, const ReadOptions& options);
/// Throws InputError unless each listed dataset names a block or a column.
void require_datasets(const Document& document, const ReadOptions& options);

/// The shortest text that gives the number back, without an exponent if it is a count.
std::string number_text(double number);
/// Appends a row of plain numbers to the block's columns. Throws InputError, with the line.
void append_row(Block& block, std::span<const std::string_view> cells, std::size_t line);
/// The block's rows without its helpers, with `separator` between cells and `end` after each row.
std::string rows_text(const Block& block, std::string_view separator, std::string_view end = "\n");
/// "a.stderr.txt.gz" for "a.txt.gz" and "stderr".
std::string name_with(const std::string& name, std::string_view word);
void make_text_file(const FileMaker& make, const std::string& name, std::string_view text);

}  // namespace mrip
