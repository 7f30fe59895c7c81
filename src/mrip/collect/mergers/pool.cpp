// pool: the file that one long run would have written, and beside it our errors from the spread
// between the replications. sum, mean, histogram and table come here too, for a format whose
// columns have roles.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "mrip/base/text/quoting.h"
#include "mrip/collect/mergers/combiner.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/stats/tails.h"

namespace mrip {
namespace {

bool has_role(const Document& document, Role least, Role most) {
  return std::ranges::any_of(document.blocks, [&](const Block& block) {
    return std::ranges::any_of(block.columns, [&](const DataColumn& column) {
      return column.role >= least && column.role <= most;
    });
  });
}

/// Cells that the same events have crossed err together, so they count as no more than a few.
std::string judge_ratios(const std::vector<double>& ratios, std::uint64_t runs, bool knows_events) {
  constexpr std::uint64_t kIndependentCells = 3;
  constexpr double kChance = 1e-4;
  if (ratios.empty()) return {};
  const double ratio =
      std::accumulate(ratios.begin(), ratios.end(), 0.0) / static_cast<double>(ratios.size());
  const std::uint64_t freedom = (runs - 1) * std::min(kIndependentCells, ratios.size());
  const double tail =
      std::isfinite(ratio) ? chi_square_tail(ratio * static_cast<double>(freedom), freedom) : 0;
  if ((tail > kChance && tail < 1 - kChance) || (ratio > 0.5 && ratio < 2)) return {};
  return formatted(
      "the spread between the replications gives errors {:.2g} times the simulator's own, which "
      "chance does not explain. {}{}",
      std::sqrt(ratio),
      ratio < 1 ? "The replications' streams may be correlated; see 'mrip check'."
                : "The simulator's own errors may be too small, or its streams correlated; trust "
                  "those in the .stderr file.",
      ratio < 1 || knows_events ? "" : " If the replications differ in size, give 'events'.");
}

std::string errors_as_csv(const Document& pooled) {
  std::string text = "block,row,column,value,stderr\n";
  for (const Block& block : pooled.blocks) {
    for (const DataColumn& column : block.columns) {
      for (std::size_t row = 0; row < column.errors.size() && !column.is_helper; ++row)
        text += formatted("{},{},{},{},{}\n", csv_text(block.name), row, csv_text(column.name),
                          number_text(column.numbers[row]), column.errors[row]);
    }
  }
  return text;
}

std::optional<Preview> preview_of(const Document& pooled) {
  constexpr std::size_t kMostPoints = 300;
  for (const Block& block : pooled.blocks) {
    const auto shown = std::ranges::find_if(block.columns, [](const DataColumn& column) {
      return is_quantity(column.role) && !column.is_helper;
    });
    if (shown == block.columns.end() || block.rows() < 2) continue;
    Preview preview{.caption = std::string(trim(block.name + ' ' + shown->name)),
                    .position_name = "row"};
    for (std::size_t row = 0; row < block.rows(); row += block.rows() / kMostPoints + 1) {
      preview.positions.push_back(static_cast<double>(row));
      preview.values.push_back(shown->numbers[row]);
      preview.errors.push_back(shown->errors[row]);
    }
    return preview;
  }
  return std::nullopt;
}

class DocumentMerger final : public Merger {
 public:
  DocumentMerger(const Output& output, const MergedFiles& files, const Format& format)
      : output_(output), files_(files), format_(format) {}

  void add(const MergeInput& input) override {
    Document document = format_.document(input_of(input.stored, output_.file), output_.reading);
    if (document.events > 0 && input.events > 0 &&
        std::abs(document.events / input.events - 1) > 1e-6)
      throw InputError("it holds {} events, but the campaign says {}", number_text(document.events),
                       number_text(input.events));
    const double events = document.events > 0 ? document.events : input.events;
    if (events == 0 && document.needs_events)
      throw InputError(
          "its errors cannot be pooled without the number of events, which it does not give; set "
          "events = N in [[outputs]], or to the name of a result");
    if (runs_ == 0) start(document, input.replication, events > 0);
    require_same_meaning(document.meaning, first_.meaning, first_replication_);
    if (document.blocks.size() != blocks_.size())
      throw InputError("it has {}, but replication {} has {}",
                       counted(document.blocks.size(), "part"), first_replication_, blocks_.size());
    // A run that scored nothing may not show its size, and then has the others'.
    const double weight =
        knows_events_ ? (events > 0 ? events : first_.events / static_cast<double>(runs_)) : 1;
    for (std::size_t i = 0; i < blocks_.size(); ++i) blocks_[i].add(document.blocks[i], weight);
    first_.events += knows_events_ ? weight : 0;
    if (document.doubt_on_all.empty()) first_.doubt_on_all.clear();
    if (!document.doubt_on_zeros.empty()) first_.doubt_on_zeros = document.doubt_on_zeros;
    ++runs_;
  }

  Merged finish() override {
    if (!first_.doubt_on_all.empty() && runs_ > 1)
      throw Error("{} cannot be pooled: in every replication {}", output_.file,
                  first_.doubt_on_all);
    Document& pooled = first_;
    std::vector<double> ratios;
    std::size_t partly_zero = 0;
    for (const BlockCombiner& block : blocks_) {
      pooled.blocks.push_back(block.pooled());
      if (knows_events_ || !pooled.squares_are_of_events)
        std::ranges::copy(block.variance_ratios(pooled.blocks.back(), pooled),
                          std::back_inserter(ratios));
      partly_zero += block.partly_zero_cells();
    }
    if (has_unnamed_totals_) refuse_constant_datasets(pooled);
    write(pooled);
    Merged merged{preview_of(pooled), {judge_ratios(ratios, runs_, knows_events_)}};
    if (partly_zero > 0 && !pooled.doubt_on_zeros.empty())
      merged.warnings.push_back(
          formatted("{} zero in only some replications. {}.",
                    counted(partly_zero, "voxel") + (partly_zero == 1 ? " is" : " are"),
                    pooled.doubt_on_zeros));
    if (!pooled.unread.empty())
      merged.warnings.push_back(formatted(
          "{} not merged, such as {}.",
          counted(pooled.unread.size(), "part") + (pooled.unread.size() == 1 ? " is" : " are"),
          pooled.unread.front()));
    std::erase(merged.warnings, "");
    return merged;
  }

 private:
  void require_fitting_merge(const Document& document) const {
    if (output_.merge == Merge::kPool) {
      if (has_role(document, Role::kValue, Role::kValue))
        throw InputError(
            R"(it is {}, which does not say whether its numbers are totals or means; merge it as "sum" or "mean")",
            format_.title);
      return;
    }
    // What the format says of its columns goes before the kind of merge, which must not say the
    // opposite.
    const bool holds_means = has_role(document, Role::kError, Role::kPercentError);
    if (output_.adds_up() ? holds_means
                          : !holds_means && has_role(document, Role::kTotal, Role::kTotal))
      throw InputError(R"(it is {}, which holds {} and their errors; merge it as "{}")",
                       format_.title, holds_means ? "means" : "totals",
                       format_.why_not_pooled.empty() ? "pool" : "histogram");
  }

  void start(const Document& document, std::uint64_t replication, bool knows_events) {
    require_fitting_merge(document);
    if (document.blocks.empty()) throw InputError("it has no numbers to merge");
    has_unnamed_totals_ = output_.adds_up() && output_.reading.datasets.empty() &&
                          has_role(document, Role::kValue, Role::kValue);
    first_ = document;
    blocks_.clear();
    for (Block& block : std::exchange(first_.blocks, {})) {
      for (DataColumn& column : block.columns) {
        if (column.role == Role::kValue)
          column.role = output_.adds_up() ? Role::kTotal : Role::kMean;
      }
      blocks_.emplace_back(std::move(block));
    }
    first_.events = 0;
    first_replication_ = replication;
    knows_events_ = knows_events;
  }

  /// The edges of bins, taken for counts, would come out multiplied by the replications.
  void refuse_constant_datasets(const Document& pooled) const {
    Strings constant;
    for (const Block& block : pooled.blocks) {
      const DataColumn& column = block.columns[0];
      const bool varies = !std::ranges::equal(
          column.errors, column.numbers,
          [](double error, double value) { return !(error > 1e-12 * std::abs(value)); });
      if (!varies && std::ranges::any_of(column.numbers, [](double value) { return value != 0; }))
        constant.push_back(quote(column.name));
    }
    if (constant.empty() || constant.size() == pooled.blocks.size()) return;
    throw Error(
        "in {}, {} never changes, as if it described the others; list those to add up with "
        "'datasets' in [[outputs]], and run again",
        output_.file, join(constant, ", "));
  }

  void write(Document& pooled) const {
    const std::string name = output_.merged_name();
    for (const Output& other : files_.outputs()) {
      if (other.kind().gives == MergeKind::Gives::kFile)
        pooled.written_by_others.push_back(other.merged_name());
    }
    pooled.write(pooled, name, files_.maker());
    if (pooled.write_errors)
      return pooled.write_errors(pooled, name_with(name, "stderr"), files_.maker());
    const std::string text = errors_as_csv(pooled);
    const std::string plain = without_gz(name);
    if (std::ranges::count(text, '\n') > 1)
      make_text_file(files_.maker(),
                     plain.ends_with(".csv") ? name_with(plain, "stderr") : plain + ".stderr.csv",
                     text);
  }

  const Output& output_;
  const MergedFiles& files_;
  const Format& format_;
  /// Without its blocks, and with the events of all.
  Document first_;
  std::vector<BlockCombiner> blocks_;
  std::uint64_t first_replication_ = 0;
  std::uint64_t runs_ = 0;
  bool knows_events_ = false;
  bool has_unnamed_totals_ = false;
};

}  // namespace

std::unique_ptr<Merger> make_document_merger(const Output& output, const MergedFiles& files,
                                             const Format& format) {
  return std::make_unique<DocumentMerger>(output, files, format);
}

std::unique_ptr<Merger> make_pool_merger(const Output& output, const MergedFiles& files) {
  return merger_by_format(output, [&](const Format& format, const Input& /*input*/) {
    if (!format.why_not_pooled.empty())
      throw InputError("it is {}, and {}", format.title, format.why_not_pooled);
    if (format.document != nullptr) return make_document_merger(output, files, format);
    throw InputError("it is {}, which does not say how its numbers combine; merge it as {}",
                     format.title,
                     format.array != nullptr ? R"("sum" or "mean")"
                                             : R"("stats", "table", "histogram" or "concat")");
  });
}

}  // namespace mrip
