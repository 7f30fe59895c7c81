#include "mrip/collect/merged_files.h"

#include "mrip/collect/exposure.h"
#include "mrip/collect/mergers/merger.h"

namespace mrip {
namespace {

/// One go of a merger, which takes the first file that it can read for the shape of all.
struct MergeAttempt {
  std::unique_ptr<Merger> merger;
  std::optional<Replication> model{};
  std::vector<Replication> refused{};
  Problems problems{};
};

MergeAttempt attempt_merge(const Values& values, const Output& output, Point point,
                           const MergedFiles& files, const std::vector<Replication>& replications) {
  MergeAttempt attempt{make_merger(output, files)};
  for (const Replication replication : replications) {
    const Serial serial = values.layout().serial(point, replication);
    const RecordIndex::Loaded stored = values.load(serial, output);
    try {
      attempt.merger->add(
          {replication.value, stored, stated_exposure(values, output, point, replication)});
      attempt.model = attempt.model.value_or(replication);
    } catch (const InputError& error) {
      require_intact(stored);
      attempt.refused.push_back(replication);
      attempt.problems.add(serial, formatted("{} cannot be merged", output.file), error.what());
    }
  }
  return attempt;
}

/// Blames the files that differ from the commonest shape, which need not be that of the first.
Problems blame_the_fewer(const Values& values, const Output& output, Point point,
                         const MergedFiles& files, std::vector<Replication> all,
                         MergeAttempt first) {
  constexpr int kMostShapes = 8;
  first.merger.reset();
  std::size_t most = all.size() - first.refused.size();
  std::optional<Replication> commonest;
  std::vector<Replication> rest = first.refused;
  for (int shape = 1; shape < kMostShapes && first.model && rest.size() > most; ++shape) {
    const MergeAttempt next = attempt_merge(values, output, point, files, rest);
    if (!next.model) break;
    if (rest.size() - next.refused.size() > most) {
      most = rest.size() - next.refused.size();
      commonest = next.model;
    }
    rest = next.refused;
  }
  if (!commonest) return std::move(first.problems);
  const auto model = std::ranges::find(all, *commonest);
  std::rotate(all.begin(), model, model + 1);
  return attempt_merge(values, output, point, files, all).problems;
}

}  // namespace

void merge_files(const Values& values, const PointSummary& at, const Path& folder,
                 bool runs_commands, Diagnostics& diagnostics, FileFindings& findings) {
  const MergedFiles files(folder, values.campaign().outputs);
  for (const Output& output : values.campaign().outputs) {
    if (at.merged.empty() || output.gives_results() ||
        (output.merge == Merge::kCommand && !runs_commands))
      continue;
    const std::vector<Replication> all = at.merged.members();
    MergeAttempt attempt = attempt_merge(values, output, at.point, files, all);
    if (!attempt.refused.empty()) {
      const Problems blamed =
          blame_the_fewer(values, output, at.point, files, all, std::move(attempt));
      findings.unusable.add(blamed, blamed.serials());
      continue;
    }
    if (!findings.unusable.empty()) continue;
    Merged merged = attempt.merger->finish();
    for (Diagnostic& diagnostic : merged.diagnostics) {
      diagnostic.points = Points::only(at.point);
      diagnostics.add(std::move(diagnostic));
    }
    findings.rows.examined += merged.rows_examined;
    for (const auto& [place, chance] : merged.lopsided_rows)
      findings.rows.lopsided.push_back({at.point, output.file, place, chance});
    if (merged.preview && findings.previews.size() < kMostPreviews)
      findings.previews.push_back({at.point, output.file, std::move(*merged.preview)});
  }
}

}  // namespace mrip
