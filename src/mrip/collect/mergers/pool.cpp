// pool: the file that one long run would have written, and beside it our errors from the spread
// between the replications. sum, mean, histogram and table come here too, for a format whose
// columns have roles.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "mrip/base/text/quoting.h"
#include "mrip/collect/exposure.h"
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
std::optional<Diagnostic> judge_ratios(const std::string& file, const std::vector<double>& ratios,
                                       std::uint64_t runs, bool knows_events) {
  constexpr std::uint64_t kIndependentCells = 3;
  constexpr double kChance = 1e-4;
  if (ratios.empty()) return {};
  const double ratio =
      std::accumulate(ratios.begin(), ratios.end(), 0.0) / static_cast<double>(ratios.size());
  const std::uint64_t freedom = (runs - 1) * std::min(kIndependentCells, ratios.size());
  const double tail =
      std::isfinite(ratio) ? chi_square_tail(ratio * static_cast<double>(freedom), freedom) : 0;
  if ((tail > kChance && tail < 1 - kChance) || (ratio > 0.5 && ratio < 2)) return {};
  const std::string cause =
      ratio < 1 ? "The replications' streams may be correlated; see 'mrip check'."
                : "The simulator's own errors may be too small, or its streams correlated; trust "
                  "those in the .stderr file.";
  return Diagnostic{Code::kErrorsDisagree,
                    {file, formatted("{:.2g}", std::sqrt(ratio)),
                     cause + (ratio < 1 || knows_events
                                  ? ""
                                  : " If the replications differ in size, give 'events'.")}};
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
    Document document = format_.document(input_of(input.stored, output_), output_.reading);
    const double exposure = input.is_weighted ? exposures_.next(input.exposure, &document) : 1;
    if (runs_ == 0) start(document, input.replication);
    require_same_meaning(document.meaning, first_.meaning, first_replication_);
    if (document.blocks.size() != blocks_.size())
      throw InputError("it has {}, but replication {} has {}",
                       counted(document.blocks.size(), "part"), first_replication_, blocks_.size());
    for (std::size_t i = 0; i < blocks_.size(); ++i) blocks_[i].add(document.blocks[i], exposure);
    if (document.doubt_on_all.empty()) first_.doubt_on_all.clear();
    if (!document.doubt_on_zeros.empty()) first_.doubt_on_zeros = document.doubt_on_zeros;
    ++runs_;
  }

  Merged finish() override {
    if (!first_.doubt_on_all.empty() && runs_ > 1)
      throw Error("{} cannot be pooled: in every replication {}", output_.file,
                  first_.doubt_on_all);
    Document& pooled = first_;
    pooled.events = exposures_.total();
    std::vector<double> ratios;
    std::size_t partly_zero = 0;
    for (const BlockCombiner& block : blocks_) {
      pooled.blocks.push_back(block.pooled());
      if (exposures_.are_known() || !pooled.squares_are_of_events)
        std::ranges::copy(block.variance_ratios(pooled.blocks.back(), pooled),
                          std::back_inserter(ratios));
      partly_zero += block.partly_zero_cells();
    }
    if (has_unnamed_totals_) refuse_constant_datasets(pooled);
    write(pooled);
    Merged merged{preview_of(pooled)};
    const auto with_verb = [](std::uint64_t count, std::string_view noun) {
      return counted(count, noun) + (count == 1 ? " is" : " are");
    };
    if (const auto found = judge_ratios(output_.file, ratios, runs_, exposures_.are_known()))
      merged.diagnostics.push_back(*found);
    if (partly_zero > 0 && !pooled.doubt_on_zeros.empty())
      merged.diagnostics.push_back(
          {Code::kPartlyZero,
           {output_.file, with_verb(partly_zero, "voxel"), pooled.doubt_on_zeros}});
    if (!pooled.unread.empty())
      merged.diagnostics.push_back(
          {Code::kPartsNotMerged,
           {output_.file, with_verb(pooled.unread.size(), "part"), pooled.unread.front()}});
    return merged;
  }

  Accumulator* image() override {
    for (BlockCombiner& block : blocks_) {
      if (Accumulator* sums = block.first_quantity()) return sums;
    }
    return nullptr;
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

  void start(const Document& document, std::uint64_t replication) {
    require_fitting_merge(document);
    if (document.blocks.empty()) throw InputError("it has no numbers to merge");
    has_unnamed_totals_ = output_.adds_up() && output_.reading.datasets.empty() &&
                          has_role(document, Role::kValue, Role::kValue);
    first_ = document;
    blocks_.clear();
    for (Block& block : std::exchange(first_.blocks, {})) {
      for (DataColumn& column : block.columns) {
        if (column.role == Role::kValue)
          column.role = measure_of(output_) == Measure::kTotal ? Role::kTotal : Role::kMean;
      }
      blocks_.emplace_back(std::move(block));
    }
    first_replication_ = replication;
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
  /// Without its blocks.
  Document first_;
  std::vector<BlockCombiner> blocks_;
  std::uint64_t first_replication_ = 0;
  std::uint64_t runs_ = 0;
  FileExposures exposures_;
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
