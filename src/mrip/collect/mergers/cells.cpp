// histogram and table: tables with the same rows in every replication. Key columns, such as the
// bins, must match. The others are summed (histogram) or averaged (table), with their standard
// errors.
#include <algorithm>
#include <cmath>

#include "mrip/collect/exposure.h"
#include "mrip/collect/mergers/binning.h"
#include "mrip/collect/mergers/column_roles.h"
#include "mrip/collect/mergers/text_table.h"
#include "mrip/collect/statistics/inference.h"

namespace mrip {
namespace {

using Columns = std::vector<std::size_t>;

/// R and pandas write them in a first column with no name.
void drop_row_names(Table& table) {
  if (table.header.size() < 2 || !table.header[0].empty()) return;
  table.header.erase(table.header.begin());
  for (Table::Row& row : table.rows) row.cells.erase(row.cells.begin());
}

class CellMerger final : public Merger {
 public:
  CellMerger(const Output& output, const MergedFiles& files)
      : output_(output), files_(files), is_sum_(output.adds_up()), is_binned_(output.binning) {}

  void add(const MergeInput& input) override {
    Cells cells = read_output_table(output_, input);
    if (cells.roles.empty()) drop_row_names(cells.table);
    if (is_binned_)
      cells = {.table = binned(cells.table, *output_.binning, cells.decimal),
               .decimal = Decimal::kPoint};
    const Table& table = cells.table;
    if (table.rows.empty()) throw InputError("it has no rows");
    if (!sums_) start(cells, input.replication);
    require_same_meaning(cells.meaning, like_.meaning, first_replication_);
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
    sums_->begin(exposures_.next(input.exposure));
    for (std::size_t i = 0; i < values_.size(); ++i)
      sums_->add(i * table.rows.size(), numbers_in(table, values_[i], decimal()));
  }

  Merged finish() override {
    if (is_sum_ && !output_.values) refuse_constant_columns();
    std::string text;
    if (!first_.header.empty()) {
      Strings names;
      for (const std::size_t column : keys_) names.push_back(first_.header[column]);
      for (const char* suffix : {"", "_stderr"}) {
        for (const std::size_t column : values_) names.push_back(first_.header[column] + suffix);
      }
      text = header_text(names, like_);
    }
    for (std::size_t row = 0; row < first_.rows.size(); ++row) {
      Strings cells;
      for (const std::size_t column : keys_) cells.push_back(first_.rows[row].cells[column]);
      for (std::size_t i = 0; i < values_.size(); ++i)
        cells.push_back(formatted("{}", value(i, row)));
      for (std::size_t i = 0; i < values_.size(); ++i)
        cells.push_back(formatted("{}", error(i, row)));
      text += row_text(cells, first_.delimiter);
    }
    make_text_file(files_.maker(), output_.merged_name(), text);
    Merged merged{preview()};
    for (std::size_t i = 0; i < values_.size(); ++i) examine_rows(i, merged);
    return merged;
  }

 private:
  Decimal decimal() const { return like_.decimal; }

  std::size_t cell(std::size_t i, std::size_t row) const { return i * first_.rows.size() + row; }
  double value(std::size_t i, std::size_t row) const { return sums_->value(cell(i, row)); }
  double error(std::size_t i, std::size_t row) const { return sums_->error(cell(i, row)); }

  void examine_rows(std::size_t i, Merged& merged) const {
    // The thin tails of a histogram are lopsided by nature, and their errors say how little is
    // known.
    constexpr double kThinBin = 0.05;
    double largest = 0;
    for (std::size_t row = 0; is_sum_ && row < first_.rows.size(); ++row)
      largest = std::max(largest, std::abs(value(i, row)));
    std::optional<std::pair<double, std::size_t>> worst;
    for (std::size_t row = 0; row < first_.rows.size(); ++row) {
      if (!(error(i, row) > 1e-12 * std::abs(value(i, row))) ||
          std::abs(value(i, row)) < kThinBin * largest)
        continue;
      ++merged.rows_examined;
      const Inference inference = infer_from_cell(sums_->estimate(cell(i, row)));
      if (inference.is_lopsided && (!worst || inference.chance_if_normal < worst->first))
        worst = {inference.chance_if_normal, row};
    }
    if (!worst) return;
    const std::string where = keys_.empty() ? formatted("in row {}", worst->second)
                                            : formatted("at {} = {}", name_of(keys_[0]),
                                                        first_.rows[worst->second].cells[keys_[0]]);
    merged.lopsided_rows.emplace_back(name_of(values_[i]) + ' ' + where, worst->first);
  }

  Strings clean_column(const Table& table, std::size_t column) const {
    const Decimal sign = table.decimal_of(column, decimal());
    Strings cells;
    for (const Table::Row& row : table.rows) cells.push_back(clean_cell(row.cells[column], sign));
    return cells;
  }

  void start(const Cells& first, std::uint64_t replication) {
    const Table& table = first.table;
    const ColumnChoice choice = choose_columns(first, output_);
    keys_ = choice.keys;
    values_ = choice.values;
    like_ = {{{}, {}, table.delimiter}, {}, first.header, first.decimal, first.meaning};
    first_ = table;
    first_replication_ = replication;
    for (const std::size_t column : keys_) {
      const Strings cells = clean_column(table, column);
      for (std::size_t row = 0; row < cells.size(); ++row)
        first_.rows[row].cells[column] = cells[row];
    }
    sums_.emplace(values_.size() * table.rows.size(),
                  Accumulator::Options{.measure = measure_of(output_), .keeps_extremes = true});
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
  const MergedFiles& files_;
  /// The first one, without its table.
  Cells like_;
  bool is_sum_;
  bool is_binned_;
  /// With its key cells cleaned.
  Table first_;
  std::uint64_t first_replication_ = 0;
  Columns keys_;
  Columns values_;
  FileExposures exposures_;
  std::optional<Accumulator> sums_;
};

/// A format that knows its columns is pooled, unless the campaign picks columns that are plain
/// totals or means.
bool is_pooled(const Format& format, const Input& input, const Output& output) {
  if (format.document == nullptr || output.values || output.binning) return false;
  bool has_totals = false;
  bool has_others = false;
  for (const Block& block : format.document(input, output.reading).blocks) {
    for (const DataColumn& column : block.columns) {
      has_totals = has_totals || column.role == Role::kTotal;
      has_others = has_others || (column.role > Role::kMean && column.role != Role::kSquares) ||
                   (column.role == Role::kMean && output.adds_up());
    }
  }
  return has_others || (output.adds_up() ? output.keys.value_or(Strings()).empty() : !has_totals);
}

}  // namespace

std::unique_ptr<Merger> make_cell_merger(const Output& output, const MergedFiles& files) {
  return merger_by_format(
      output, [&](const Format& found, const Input& input) -> std::unique_ptr<Merger> {
        const Format& format = &found == &gate_dose_format ? gate_text_format : found;
        if (!format.recognises(input) && &found == &gate_dose_format)
          throw InputError(R"(it is {}; merge it as "pool")", found.title);
        if (is_pooled(format, input, output)) return make_document_merger(output, files, format);
        return std::make_unique<CellMerger>(output, files);
      });
}

}  // namespace mrip
