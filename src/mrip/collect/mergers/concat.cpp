// concat: the rows of all tables under one header, each with its replication in front.
#include <utility>

#include "mrip/base/quoting.h"
#include "mrip/collect/mergers/text_table.h"
#include "mrip/collect/readings.h"

namespace mrip {
namespace {

class ConcatMerger final : public Merger {
 public:
  ConcatMerger(const Output& output, const Path& folder)
      : output_(output), file_(merged_path(folder, output)) {}

  void add(const MergeInput& input) override {
    Table table = read_output_table(output_, input);
    if (output_.options.text("header") == "false" && !table.header.empty())
      table.rows.insert(table.rows.begin(), {1, std::exchange(table.header, {})});
    const std::size_t width = table.width();
    if (width == 0) return;
    if (width_ == 0) start(table, width, input.replication);
    if (table.header != header_ || width != width_) {
      throw InputError("it has {}, but replication {} has {}", columns_text(table.header, width),
                       first_replication_, columns_text(header_, width_));
    }
    std::vector<Decimal> decimals;
    for (std::size_t column = 0; column < width; ++column)
      decimals.push_back(table.decimal_of(column, declared_decimal(output_)));
    for (const Table::Row& row : table.rows) {
      Strings cells{std::to_string(input.replication)};
      try {
        for (std::size_t column = 0; column < width; ++column)
          cells.push_back(clean_cell(row.cells[column], decimals[column]));
      } catch (const InputError& error) {
        throw InputError("{}: {}", cell_place(table, row, cells.size() - 1), error.what());
      }
      file_.write(row_text(cells, delimiter_));
    }
  }

  std::optional<Preview> finish() override {
    file_.commit(false);
    return std::nullopt;
  }

 private:
  void start(const Table& table, std::size_t width, std::uint64_t replication) {
    header_ = table.header;
    width_ = width;
    delimiter_ = table.delimiter;
    first_replication_ = replication;
    if (header_.empty()) return;
    Strings names{"replication"};
    for (const std::string& name : header_) names.push_back(csv_text(name));
    file_.write(row_text(names, delimiter_));
  }

  const Output& output_;
  AtomicFile file_;
  Strings header_;
  std::size_t width_ = 0;
  char delimiter_ = ',';
  std::uint64_t first_replication_ = 0;
};

}  // namespace

std::unique_ptr<Merger> make_concat_merger(const Output& output, const Path& folder) {
  return std::make_unique<ConcatMerger>(output, folder);
}

}  // namespace mrip
