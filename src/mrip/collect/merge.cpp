#include "mrip/collect/merge.h"

#include <algorithm>
#include <future>

#include "mrip/base/files/folder.h"
#include "mrip/bundle/joint_bundle.h"
#include "mrip/collect/analyses/derived.h"
#include "mrip/collect/analyses/differences.h"
#include "mrip/collect/inventory.h"
#include "mrip/collect/merged_files.h"
#include "mrip/collect/merged_folder.h"
#include "mrip/collect/provenance.h"
#include "mrip/collect/report/report.h"
#include "mrip/collect/summarise.h"
#include "mrip/collect/summary_json.h"
#include "mrip/collect/summary_tables.h"
#include "mrip/collect/summary_text.h"
#include "mrip/collect/twins.h"
#include "mrip/collect/witness.h"

namespace mrip {
namespace {

constexpr std::string_view kStagingPrefix = ".merging-";

FileFindings merge_all_files(const Values& values, const Path& folder, bool runs_commands,
                             Summary& summary) {
  FileFindings findings;
  for (const PointSummary& at : summary.points)
    merge_files(
        values, at,
        values.layout().point_count() == 1 ? folder : folder / formatted("point-{}", at.point),
        runs_commands, summary.diagnostics, findings);
  return findings;
}

void add_diagnostics(const Values& values, const Inventory& inventory, const Evidence& evidence,
                     Summary& summary) {
  const RecordIndex& records = values.records();
  Diagnostics& diagnostics = summary.diagnostics;
  inventory.add_diagnostics(diagnostics);
  evidence.add_diagnostics(diagnostics);
  values.add_diagnostics(diagnostics);
  for (const auto& found : {judge_witnesses(records), find_copies(records, summary)}) {
    if (found) diagnostics.add(*found);
  }
  for (const Strings& lines : {summary.problems, inventory.flaws()}) {
    if (!lines.empty()) diagnostics.add({Code::kIncomplete, {join(lines, "\n  ")}});
  }
  if (values.columns().empty() &&
      std::ranges::count(values.campaign().outputs, Merge::kStats, &Output::merge) > 0)
    diagnostics.add({Code::kNoResults, {records.bundle().as_typed()}});
}

/// Returns a note for each file of the user's that had to make way.
Strings publish(const Values& values, const Evidence& evidence, const Summary& summary,
                const std::vector<FilePreview>& previews, const Path& staging, MergeMode mode,
                Checksum list_before) {
  const RecordIndex& records = values.records();
  const Bundle& bundle = records.bundle();
  auto tables = std::async(std::launch::async, [&] {
    if (mode != MergeMode::kReportOnly) write_summary_tables(staging, values, summary);
  });
  const Figures figures = draw_figures(values, summary, previews);
  const std::string report = report_html(records, summary, figures);
  if (mode == MergeMode::kReportOnly) return renew_report(report, bundle, list_before);
  write_summary_json(staging / "summary.json", bundle, summary);
  write_figures(staging / "figures", figures);
  write_file(staging / "provenance.json", provenance_json(records, evidence, summary));
  write_file(staging / bundle.report().filename(), report);
  tables.get();
  return renew_merged(staging, bundle);
}

}  // namespace

Collector::Collector(const RecordIndex& records)
    : records_(records), list_before_(state_of_merged(records.bundle())) {
  start_afresh();
}
Collector::~Collector() = default;

void Collector::start_afresh() {
  selector_.reset();
  values_ = std::make_unique<Values>(records_);
  selector_ = std::make_unique<Selector>(*values_);
  disagreeing_ = records_.disagreeing().size();
}

Selection Collector::select() {
  // Of two copies that differ, the one that was read may not be the one that counts.
  if (records_.disagreeing().size() != disagreeing_) start_afresh();
  return selector_->select();
}

Summary Collector::provisional() {
  const Selection selection = select();
  const Inventory inventory(*values_, selection);
  Summary summary = inventory.begin_summary();
  summary.complete = false;
  Problems gaps;
  summarise(*values_, inventory.sound(), summary, gaps);
  return summary;
}

MergeOutcome Collector::merge(MergeMode mode) {
  const Bundle& bundle = records_.bundle();
  // A report may be made beside a merge that is under way.
  if (mode != MergeMode::kReportOnly) remove_temporary_folders(bundle.root(), kStagingPrefix);
  const Selection selection = select();
  Inventory inventory(*values_, selection);
  {
    const Evidence evidence(records_, inventory.sound());
    evidence.require_one_experiment();
    inventory.exclude(evidence.unsuccessful());
  }
  // A replication counts in all of the merged files or in none, so finding a bad one starts over.
  for (;;) {
    Problems gaps;
    Summary summary = inventory.begin_summary();
    summarise(*values_, inventory.sound(), summary, gaps);
    summary.problems = inventory.problems(gaps);
    summary.complete = summary.problems.empty() && inventory.flaws().empty();
    if (!summary.complete && (mode == MergeMode::kWhole || inventory.sound().empty()))
      inventory.refuse(gaps);
    if (inventory.sound().empty())
      throw Error("cannot merge {}: every replication has failed", bundle.as_typed());

    const TemporaryFolder staging(bundle.root(),
                                  mode == MergeMode::kReportOnly ? ".reporting-" : kStagingPrefix);
    const FileFindings files = merge_all_files(*values_, staging.path(), true, summary);
    inventory.exclude(files.unusable);
    if (!files.unusable.empty()) continue;

    const Evidence evidence(records_, inventory.sound());
    summary.guarantee = evidence.guarantee();
    compare_points(*values_, summary);
    add_doubts(*values_, files.rows, summary);
    add_diagnostics(*values_, inventory, evidence, summary);
    for (const std::string& line :
         publish(*values_, evidence, summary, files.previews, staging.path(), mode, list_before_))
      summary.diagnostics.add({Code::kFileSetAside, {line}});
    if (mode != MergeMode::kReportOnly) values_->conversions().prune();
    return {summary_text(bundle.plan(), summary), summary.diagnostics.list(), summary.complete};
  }
}

std::string Collector::rehearse(Point point) {
  const Layout& layout = records_.bundle().layout();
  Selection selection{std::vector<Selection::AtPoint>(layout.point_count())};
  selection.points[point.value].wanted = layout.by_point(records_.done())[point.value];
  // Another point may have a result that this one lacks.
  std::string unknown;
  const auto forgiving = [&](const auto& action) {
    try {
      action();
    } catch (const UnknownResult& error) {
      unknown = error.what();
    }
  };
  forgiving([&] { values_->read(records_.done()); });
  Inventory inventory(*values_, selection);
  Problems gaps;
  Summary summary = inventory.begin_summary();
  forgiving([&] {
    summarise(*values_, inventory.sound(), summary, gaps);
    const Derivation derivation(*values_);
    for (const std::string& name : values_->campaign().stop.list("result")) {
      if (!derivation.find(name)) values_->named(name, "the result of [stop]");
    }
  });
  const TemporaryFolder staging(records_.bundle().root(), kStagingPrefix);
  // The user's own merger may be a program that only another machine has.
  inventory.exclude(merge_all_files(*values_, staging.path(), false, summary).unusable);
  if (const Strings lines = inventory.problems(gaps); !lines.empty())
    throw Error("a merge would refuse the outputs of these trial runs:\n  {}", join(lines, "\n  "));
  return unknown;
}

MergeOutcome merge_bundle(const Bundle& bundle, MergeMode mode) {
  const auto merge_at = [&](RecordReader::Depth depth) {
    const RecordIndex records(bundle, depth);
    return Collector(records).merge(mode);
  };
  // Large outputs are verified as they are merged, so that they are read only once.
  try {
    return merge_at(RecordReader::Depth::kSmallParts);
  } catch (const DamagedPart&) {
    return merge_at(RecordReader::Depth::kEverything);
  }
}

Bundle pool_bundles(const std::vector<Path>& roots, const Path& out) {
  std::vector<BundleShare> shares;
  for (const Path& root : roots) {
    const auto bundle = std::make_shared<const Bundle>(root);
    if (bundle->campaign().stop.has("first_to_finish"))
      throw InputError("{} takes the first replications to finish, and so cannot be pooled",
                       bundle->as_typed());
    const RecordIndex records(*bundle, bundle->campaign().stop.values.empty()
                                           ? RecordReader::Depth::kHeaders
                                           : RecordReader::Depth::kEverything);
    std::vector<Replications> wanted;
    for (const Selection::AtPoint& at : Collector(records).select().points)
      wanted.push_back(at.wanted);
    shares.push_back({bundle, serials_of(bundle->layout(), wanted)});
  }
  return join_bundles(out, shares);
}

}  // namespace mrip
