// concat: the rows of all tables under one header, each with its replication in front.
#include <utility>

#include "mrip/base/files/folder.h"
#include "mrip/collect/mergers/text_table.h"

namespace mrip {
namespace {

class ConcatMerger final : public Merger {
 public:
  ConcatMerger(const Output& output, const MergedFiles& files)
      : output_(output),
        files_(files),
        scratch_(files.folder(), ".concat-"),
        file_(scratch_.path() / "rows") {}

  void add(const MergeInput& input) override {
    Cells found = read_output_table(output_, input);
    Table& table = found.table;
    if (!output_.has_header && found.roles.empty() && !table.header.empty())
      table.rows.insert(table.rows.begin(), {1, std::exchange(table.header, {})});
    const std::size_t width = table.width();
    if (width == 0) return;
    if (width_ == 0) start(found, input.replication);
    if (table.header != header_ || width != width_) {
      throw InputError("it has {}, but replication {} has {}", columns_text(table.header, width),
                       first_replication_, columns_text(header_, width_));
    }
    std::vector<Decimal> decimals;
    for (std::size_t column = 0; column < width; ++column)
      decimals.push_back(table.decimal_of(column, found.decimal));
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

  Merged finish() override {
    file_.commit(false);
    const Path rows = scratch_.path() / "rows";
    if (output_.read_name().ends_with(".gz")) {
      files_.maker()(output_.merged_name(), [&](const ByteSink& sink) {
        File::open(rows).read_pieces(0, size_of_file(rows), sink);
      });
    } else {
      rename_path(rows, files_.new_path(output_.merged_name()));
    }
    return {};
  }

 private:
  void start(const Cells& cells, std::uint64_t replication) {
    const Table& table = cells.table;
    header_ = table.header;
    width_ = table.width();
    delimiter_ = table.delimiter;
    first_replication_ = replication;
    if (header_.empty()) return;
    Strings names{"replication"};
    names.insert(names.end(), header_.begin(), header_.end());
    file_.write(header_text(names, cells));
  }

  const Output& output_;
  const MergedFiles& files_;
  TemporaryFolder scratch_;
  AtomicFile file_;
  Strings header_;
  std::size_t width_ = 0;
  char delimiter_ = ',';
  std::uint64_t first_replication_ = 0;
};

}  // namespace

std::unique_ptr<Merger> make_concat_merger(const Output& output, const MergedFiles& files) {
  return std::make_unique<ConcatMerger>(output, files);
}

}  // namespace mrip
