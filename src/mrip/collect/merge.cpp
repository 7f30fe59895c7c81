#include "mrip/collect/merge.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/joint_bundle.h"
#include "mrip/collect/merged_folder.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/collect/provenance.h"
#include "mrip/collect/report/figures.h"
#include "mrip/collect/report/report.h"
#include "mrip/collect/summarise.h"
#include "mrip/collect/summary_json.h"
#include "mrip/collect/summary_tables.h"
#include "mrip/collect/summary_text.h"
#include "mrip/collect/twins.h"
#include "mrip/collect/witness.h"

namespace mrip {
namespace {

void append(Strings& lines, const Strings& more) {
  lines.insert(lines.end(), more.begin(), more.end());
}

class Collector {
 public:
  Collector(const Bundle& bundle, RecordReader::Depth depth)
      : bundle_(bundle),
        records_(bundle, depth),
        table_(records_),
        selection_(select_replications(records_, table_)) {
    table_.read(selection_.wanted);
    unusable_.add(table_.problems(), selection_.wanted);
    const Evidence evidence(records_, sound());
    evidence.require_one_experiment();
    evidence.find_unsuccessful(unusable_);
    find_mixed_units(table_, bundle.layout(), sound(), unusable_);
    find_bad_weights(bundle.plan(), table_, sound(), unusable_);
  }

  MergeOutcome merge(MergeMode mode) {
    // A replication counts in all of the merged files or in none, so finding a bad one starts over.
    for (;;) {
      Problems gaps;
      Summary summary = summarise(bundle_, table_, selection_, sound(), gaps);
      summary.problems = problems(gaps);
      summary.complete = summary.problems.empty() && foreign_files().empty();
      if (!summary.complete && (mode == MergeMode::kWhole || sound().empty())) refuse(gaps);

      const TemporaryFolder staging(bundle_.root(), kStagingPrefix);
      if (!merge_files(summary, staging.path())) continue;
      const Evidence evidence(records_, sound());
      summary.guarantee = evidence.guarantee();
      add_warnings(evidence, summary);
      const Figures figures = draw_figures(bundle_.plan(), table_, summary, previews_);
      const std::string report = report_html(records_, summary, figures);
      Strings lines = notes(summary);
      if (mode == MergeMode::kReportOnly) {
        append(lines, renew_report(report, bundle_));
      } else {
        write_file(staging.path() / "summary.json", summary_json(bundle_, summary));
        write_summary_tables(staging.path(), bundle_, summary);
        write_figures(staging.path() / "figures", figures);
        write_file(staging.path() / "provenance.json",
                   provenance_json(records_, evidence, summary));
        write_file(staging.path() / bundle_.report().filename(), report);
        append(lines, renew_merged(staging.path(), bundle_));
      }
      append(summary.remarks, table_.remarks());
      return {summary_text(bundle_.plan(), summary), lines, summary.complete, summary.remarks};
    }
  }

  static constexpr std::string_view kStagingPrefix = ".merging-";

 private:
  Serials missing() const { return selection_.wanted.without(records_.done()); }
  Serials sound() const {
    return selection_.wanted.within(records_.done()).without(unusable_.serials());
  }
  /// Not by accident, as when a job is lost, but for what came of their random numbers.
  Serials left_out_by_outcome() const {
    Serials serials = unusable_.serials();
    for (const auto& [serial, failure] : records_.failures()) serials.insert(serial);
    return serials.within(selection_.wanted);
  }
  Strings foreign_files() const { return describe_flaws(records_, {}); }

  /// Without file names or hosts, since these go into the summary.
  Strings problems(const Problems& gaps) const {
    Strings lines;
    if (!missing().empty())
      lines.push_back(
          formatted("{}: missing, with no sound record", bundle_.layout().describe(missing())));
    append(lines, unusable_.describe(bundle_.layout()));
    append(lines, gaps.describe(bundle_.layout()));
    return lines;
  }

  [[noreturn]] void refuse(const Problems& gaps) const {
    Strings lines = problems(gaps);
    append(lines, describe_failures(records_, missing()));
    append(lines, describe_flaws(records_, missing()));
    if (!missing().empty() && !records_.refusals().empty())
      lines.push_back("a job would not run: " + records_.refusals().back());
    const std::string& folder = bundle_.as_typed();
    const std::vector<Batch> batches = load_batches(bundle_);
    std::string advice;
    if (!bundle_.contributions().empty()) {
      throw Error(
          "cannot pool the bundles:\n  {}\nMerge each by itself to see what it needs, or add "
          "--partial.",
          join(lines, "\n  "));
    }
    if (missing().empty() && !unusable_.empty()) {
      const Serial serial = unusable_.serials().front();
      advice = formatted("To see an output: mrip show {} {}\n", folder,
                         bundle_.layout().as_arguments(serial));
    } else if (std::ranges::any_of(batches, &Batch::is_open) && !missing().empty()) {
      advice = formatted("Jobs may still be out: mrip fetch {0}, then mrip progress {0}\n", folder);
    } else if (!missing().empty()) {
      advice = formatted("To run what is missing, with the simulator unchanged: mrip retry {}\n",
                         folder);
      if (sound().empty()) advice += "After a change to the campaign, use 'mrip run' instead.";
    }
    if (!sound().empty())
      advice +=
          formatted("To merge what is sound{}: mrip merge {} --partial",
                    left_out_by_outcome().empty() ? "" : ", which may bias every result", folder);
    throw Error("cannot merge {}:\n  {}\n{}", folder, join(lines, "\n  "), trim(advice));
  }

  /// Returns false if it found replications that are unusable.
  bool merge_files(Summary& summary, const Path& folder) {
    previews_.clear();
    const std::uint64_t known = unusable_.serials().size();
    for (const PointSummary& at : summary.points) {
      const Point point = at.point;
      const bool is_alone = bundle_.layout().point_count() == 1;
      const MergedFiles files(is_alone ? folder : folder / formatted("point-{}", point),
                              bundle_.campaign().outputs);
      for (const Output& output : bundle_.campaign().outputs) {
        const auto merger = at.merged.empty() ? nullptr : make_merger(output, files);
        if (!merger) continue;
        for (const Replication replication : at.merged.members())
          add(*merger, output, point, replication);
        if (unusable_.serials().size() != known) continue;
        Merged merged = merger->finish();
        for (const std::string& warning : merged.warnings)
          summary.warnings.push_back(formatted(
              "{}{}: {}", output.file, is_alone ? "" : formatted(" at point {}", point), warning));
        if (merged.preview && previews_.size() < kMostPreviews)
          previews_.push_back({point, output.file, std::move(*merged.preview)});
      }
    }
    return unusable_.serials().size() == known;
  }

  void add(Merger& merger, const Output& output, Point point, Replication replication) {
    const Serial serial = bundle_.layout().serial(point, replication);
    const RecordIndex::Loaded stored = records_.load(serial);
    try {
      const ResultTable::Column* weights = table_.weights_for(output);
      merger.add(
          {replication.value, stored, weights != nullptr ? weights->value(serial) : output.events});
    } catch (const InputError& error) {
      require_intact(stored);
      unusable_.add(serial, formatted("{} cannot be merged", output.file), error.what());
    }
  }

  /// Doubts about the experiment as a whole come first, and are never cut.
  void add_warnings(const Evidence& evidence, Summary& summary) const {
    constexpr std::size_t kMostWarnings = 20;
    if (summary.warnings.size() > kMostWarnings) {
      summary.warnings.insert(summary.warnings.begin() + kMostWarnings,
                              formatted("And {} more.", summary.warnings.size() - kMostWarnings));
      summary.warnings.resize(kMostWarnings + 1);
    }
    Strings warnings = selection_.warnings;
    if (const Serials left_out = left_out_by_outcome(); !left_out.empty())
      warnings.push_back(formatted(
          "All results are conditional, and may be biased: {} left out for failing or for {} "
          "values. They describe only the "
          "replications that went well.",
          counted(left_out.size(), "replication") + (left_out.size() == 1 ? " was" : " were"),
          left_out.size() == 1 ? "its" : "their"));
    if (std::string warning = witness_warning(records_); !warning.empty())
      warnings.push_back(warning);
    append(warnings, warn_of_twins(records_, summary));
    append(warnings, evidence.warnings());
    summary.warnings.insert(summary.warnings.begin(), warnings.begin(), warnings.end());
  }

  Strings notes(const Summary& summary) const {
    Strings lines = summary.problems;
    append(lines, describe_flaws(records_, missing()));
    append(lines, summary.warnings);
    if (const Serials twice = records_.disagreeing().within(selection_.wanted); !twice.empty()) {
      lines.push_back(
          formatted("{} ran twice, and the two copies differ; the first to finish is merged. The "
                    "simulator may not be reproducible: see 'mrip check'.",
                    bundle_.layout().describe(twice)));
    }
    append(lines, table_.warnings());
    const auto is_stats = [](const Output& output) { return output.merge == Merge::kStats; };
    if (table_.columns().empty() && std::ranges::any_of(bundle_.campaign().outputs, is_stats)) {
      lines.push_back(formatted(
          "The outputs have no results, such as a line 'name value'; to see one: mrip show {} 0",
          bundle_.as_typed()));
    }
    return lines;
  }

  const Bundle& bundle_;
  RecordIndex records_;
  ResultTable table_;
  Selection selection_;
  Problems unusable_;
  std::vector<FilePreview> previews_;
};

}  // namespace

Bundle pool_bundles(const std::vector<Path>& roots, const Path& out) {
  std::vector<BundleShare> shares;
  for (const Path& root : roots) {
    const auto bundle = std::make_shared<const Bundle>(root);
    Serials serials = bundle->layout().listed_serials();
    if (bundle->campaign().stop.has("first_to_finish"))
      throw InputError("{} takes the first replications to finish, and so cannot be pooled",
                       bundle->as_typed());
    if (!bundle->campaign().stop.values.empty()) {
      const RecordIndex records(*bundle, RecordReader::Depth::kEverything);
      ResultTable table(records);
      serials = select_replications(records, table).wanted;
    }
    shares.push_back({bundle, serials});
  }
  return join_bundles(out, shares);
}

MergeOutcome merge_bundle(const Bundle& bundle, const BundleLock& /*lock*/, MergeMode mode) {
  remove_temporary_folders(bundle.root(), Collector::kStagingPrefix);
  // Large outputs are verified as they are merged, so that they are read only once.
  try {
    return Collector(bundle, RecordReader::Depth::kSmallParts).merge(mode);
  } catch (const DamagedPart&) {
    return Collector(bundle, RecordReader::Depth::kEverything).merge(mode);
  }
}

}  // namespace mrip
