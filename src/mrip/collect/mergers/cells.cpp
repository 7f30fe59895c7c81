// histogram and table: tables with the same rows in every replication. Key columns, such as the
// bins, must match. The others are summed (histogram) or averaged (table), with their standard
// errors.
#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/base/quoting.h"
#include "mrip/collect/mergers/binning.h"
#include "mrip/collect/mergers/text_table.h"
#include "mrip/collect/readings.h"
#include "mrip/stats/element_sums.h"

namespace mrip {
namespace {

using Columns = std::vector<std::size_t>;

/// R and pandas write them in a first column with no name.
void drop_row_names(Table& table) {
  if (table.header.size() < 2 || !table.header[0].empty()) return;
  table.header.erase(table.header.begin());
  for (Table::Row& row : table.rows) row.cells.erase(row.cells.begin());
}

bool is_same_value(const std::string& a, const std::string& b,
                   Decimal decimal = Decimal::kUnknown) {
  if (a == b) return true;
  const auto first = parse_number(a, decimal);
  const auto second = parse_number(b, decimal);
  return first && second && first->value == second->value;
}

/// The first column, columns of text, and a second column that holds the bins' upper edges.
bool looks_like_key(const Table& table, std::size_t column) {
  const auto& rows = table.rows;
  const auto is_number = [&](const Table::Row& row) {
    const std::string& cell = row.cells[column];
    return parse_number(cell) || cell.starts_with('*');  // Fortran's overflow
  };
  if (std::ranges::none_of(rows, is_number)) return true;
  if (column == 0) return table.width() > 1;
  const auto ends_elsewhere = [](const Table::Row& a, const Table::Row& b) {
    return !is_same_value(a.cells[1], b.cells[0]);
  };
  return column == 1 && table.width() > 2 && rows.size() > 1 &&
         std::ranges::adjacent_find(rows, ends_elsewhere) == rows.end();
}

bool tell_rows_apart(const Columns& keys, const Table& table) {
  std::set<Strings> seen;
  return std::ranges::all_of(table.rows, [&](const Table::Row& row) {
    Strings cells;
    for (const std::size_t column : keys) cells.push_back(row.cells[column]);
    return seen.insert(cells).second;
  });
}

bool is_named_like_an_error(const std::string& name, const Strings& header) {
  if (std::ranges::any_of(header, [&](const std::string& other) {
        return is_among(name, formatted("d{0} d_{0} {0}_sd {0}_se", other));
      }))
    return true;
  const std::string lower = to_lower(name);
  return std::ranges::any_of(split_words("err sigma uncert std"), [&](std::string_view word) {
    return lower.find(word) != std::string::npos;
  });
}

class CellMerger final : public Merger {
 public:
  CellMerger(const Output& output, Path folder)
      : output_(output),
        folder_(std::move(folder)),
        is_sum_(output.merge == "histogram"),
        is_binned_(output.options.has("bins")) {}

  void add(const MergeInput& input) override {
    Table table = read_output_table(output_, input);
    drop_row_names(table);
    if (is_binned_) table = binned(table, output_);
    if (table.rows.empty()) throw InputError("it has no rows");
    if (!sums_) start(table, input.replication);
    if (table.header != first_.header || table.width() != first_.width()) {
      throw InputError("it has {}, but replication {} has {}",
                       columns_text(table.header, table.width()), first_replication_,
                       columns_text(first_.header, first_.width()));
    }
    if (table.rows.size() != first_.rows.size()) {
      throw InputError("it has {}, but replication {} has {}",
                       counted(table.rows.size(), is_sum_ ? "bin" : "row"), first_replication_,
                       first_.rows.size());
    }
    for (const std::size_t column : keys_) require_same_keys(table, column);
    sums_->begin(input.weight);
    for (std::size_t i = 0; i < values_.size(); ++i)
      sums_->add(i * table.rows.size(), numbers_in(table, values_[i], decimal()));
  }

  std::optional<Preview> finish() override {
    if (is_sum_ && !output_.options.has("values")) refuse_constant_columns();
    AtomicFile file(merged_path(folder_, output_));
    if (!first_.header.empty()) {
      Strings names;
      for (const std::size_t column : keys_) names.push_back(csv_text(first_.header[column]));
      for (const char* suffix : {"", "_stderr"}) {
        for (const std::size_t column : values_)
          names.push_back(csv_text(first_.header[column] + suffix));
      }
      file.write(row_text(names, first_.delimiter));
    }
    for (std::size_t row = 0; row < first_.rows.size(); ++row) {
      Strings cells;
      for (const std::size_t column : keys_) cells.push_back(first_.rows[row].cells[column]);
      for (std::size_t i = 0; i < values_.size(); ++i)
        cells.push_back(formatted("{}", value(i, row)));
      for (std::size_t i = 0; i < values_.size(); ++i)
        cells.push_back(formatted("{}", error(i, row)));
      file.write(row_text(cells, first_.delimiter));
    }
    file.commit(false);
    return preview();
  }

 private:
  Decimal decimal() const { return is_binned_ ? Decimal::kPoint : declared_decimal(output_); }

  double value(std::size_t i, std::size_t row) const {
    return is_sum_ ? sums_->sum(i * first_.rows.size() + row)
                   : sums_->mean(i * first_.rows.size() + row);
  }

  double error(std::size_t i, std::size_t row) const {
    return is_sum_ ? sums_->error_of_sum(i * first_.rows.size() + row)
                   : sums_->error_of_mean(i * first_.rows.size() + row);
  }

  Strings clean_column(const Table& table, std::size_t column) const {
    const Decimal sign = table.decimal_of(column, decimal());
    Strings cells;
    for (const Table::Row& row : table.rows) cells.push_back(clean_cell(row.cells[column], sign));
    return cells;
  }

  void start(const Table& table, std::uint64_t replication) {
    keys_.clear();
    values_.clear();
    for (const std::string& name : output_.options.list("keys"))
      keys_.push_back(find_column(table, name));
    for (const std::string& name : output_.options.list("values"))
      values_.push_back(find_column(table, name));
    for (std::size_t column = 0; column < table.width(); ++column) {
      if (std::ranges::count(keys_, column) + std::ranges::count(values_, column) > 0) continue;
      const bool is_needed = output_.options.has("values") && !tell_rows_apart(keys_, table);
      if (!output_.options.has("keys") && (is_needed || looks_like_key(table, column))) {
        keys_.push_back(column);
      } else if (!output_.options.has("values")) {
        if (!table.header.empty() && is_named_like_an_error(table.header[column], table.header)) {
          throw InputError(
              "the column {} looks like an error, and errors do not add; list the columns to merge "
              "in 'values'",
              quote(table.header[column]));
        }
        values_.push_back(column);
      }
    }
    if (values_.empty()) throw InputError("it has no column of numbers to merge");
    first_ = table;
    first_replication_ = replication;
    for (const std::size_t column : keys_) {
      const Strings cells = clean_column(table, column);
      for (std::size_t row = 0; row < cells.size(); ++row)
        first_.rows[row].cells[column] = cells[row];
    }
    sums_.emplace(values_.size() * table.rows.size(), true);
  }

  void require_same_keys(const Table& table, std::size_t column) const {
    const Strings cells = clean_column(table, column);
    for (std::size_t row = 0; row < cells.size(); ++row) {
      const std::string& expected = first_.rows[row].cells[column];
      if (is_same_value(cells[row], expected, Decimal::kPoint)) continue;
      throw InputError(
          "its {} differ from those of replication {}: {} is {}, not {}; if that column is a "
          "result, list the real ones in 'keys'",
          is_sum_ ? "bins" : "keys", first_replication_, cell_place(table, table.rows[row], column),
          quote(cells[row]), quote(expected));
    }
  }

  /// A bin's centre or width, taken for counts, would come out multiplied by the replications.
  void refuse_constant_columns() const {
    Strings constant;
    bool any_varies = false;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      bool varies = false;
      bool is_zero = true;
      for (std::size_t row = 0; row < first_.rows.size(); ++row) {
        varies = varies || error(i, row) > 1e-12 * std::abs(value(i, row));
        is_zero = is_zero && value(i, row) == 0;
      }
      any_varies = any_varies || varies;
      if (!varies && !is_zero) constant.push_back(quote(name_of(values_[i])));
    }
    if (constant.empty() || !any_varies) return;
    throw Error(
        "in {}, {} never changes, as if it described the bins; say which columns to add up with "
        "'values' and which to match with 'keys' in [[outputs]], and run again",
        output_.file, join(constant, ", "));
  }

  std::string name_of(std::size_t column) const {
    return first_.header.empty() ? formatted("column {}", column) : first_.header[column];
  }

  Preview preview() const {
    constexpr std::size_t kMostPoints = 300;
    const auto key_at = [&](std::size_t row) {
      return keys_.empty() ? std::nullopt
                           : parse_number(first_.rows[row].cells[keys_[0]], Decimal::kPoint);
    };
    const bool has_axis = key_at(0).has_value();
    Preview preview{.caption = formatted("{} of {}", is_sum_ ? "sum" : "mean", name_of(values_[0])),
                    .position_name = has_axis ? name_of(keys_[0]) : "row"};
    const std::size_t outside = is_binned_ ? 1 : 0;
    for (std::size_t row = outside; row + outside < first_.rows.size();
         row += first_.rows.size() / kMostPoints + 1) {
      const auto key = key_at(row);
      if (has_axis && !(key && std::isfinite(key->value))) continue;
      preview.positions.push_back(has_axis ? key->value : static_cast<double>(row));
      preview.values.push_back(value(0, row));
      preview.errors.push_back(error(0, row));
    }
    return preview;
  }

  const Output& output_;
  Path folder_;
  bool is_sum_;
  bool is_binned_;
  /// With its key cells cleaned.
  Table first_;
  std::uint64_t first_replication_ = 0;
  Columns keys_;
  Columns values_;
  std::optional<ElementSums> sums_;
};

}  // namespace

std::unique_ptr<Merger> make_cell_merger(const Output& output, const Path& folder) {
  return std::make_unique<CellMerger>(output, folder);
}

}  // namespace mrip
