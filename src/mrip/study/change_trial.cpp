#include "mrip/study/change_trial.h"

#include <algorithm>

#include "mrip/backend/continuity.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/encoding.h"
#include "mrip/base/text/json.h"
#include "mrip/collect/noise.h"
#include "mrip/study/agreement.h"
#include "mrip/study/reruns.h"
#include "mrip/study/watched_changes.h"

namespace mrip {
namespace {

constexpr std::size_t kFewestReruns = 3;
constexpr std::size_t kMostPointsRerun = 32;
/// Beyond the fewest, reruns are made only within these.
constexpr std::size_t kMostReruns = 100;
constexpr double kRerunSeconds = 60;
constexpr std::size_t kMostSurveyed = 256;

Change as_change(const WatchedChange& change) {
  const auto describe = [](const WatchedFile& file) {
    return Json{
        {"path", repair_utf8(file.path)}, {"size", file.size}, {"checksum", file.checksum.string()}}
        .dump();
  };
  return {Change::Subject::kWatched, repair_utf8(change.now.name), describe(change.before),
          describe(change.now)};
}

std::uint64_t count_points(const Layout& layout, const Serials& serials) {
  return static_cast<std::uint64_t>(std::ranges::count_if(
      layout.by_point(serials), [](const Replications& own) { return !own.empty(); }));
}

/// A file that is named after a value may matter only at the points that have it.
std::optional<Point> point_named_by(std::string_view file, const Design& design,
                                    const std::vector<Point>& points) {
  const auto letters_named = [&](Point point) {
    std::size_t letters = 0;
    for (const Value& value : design.values_at(point))
      letters += file.find(value.text) == std::string_view::npos ? 0 : value.text.size();
    return letters;
  };
  const Point best = *std::ranges::max_element(points, {}, letters_named);
  return letters_named(best) > 0 ? std::optional(best) : std::nullopt;
}

class ChangeTrial {
 public:
  ChangeTrial(const Edit& edit, std::uint64_t workers)
      : edit_(edit),
        layout_(edit.old.layout()),
        records_(edit.old, RecordReader::Depth::kHeaders),
        has_jobs_out_(std::ranges::any_of(load_batches(edit.old), &Batch::is_open)),
        reruns_(edit, workers),
        agreement_(edit.campaign),
        revision_(edit.revision) {}

  Revision run(const ProgressSink& progress) {
    for (const WatchedChange& change :
         find_watched_changes(records_, edit_.campaign, reruns_.search_path())) {
      revision_.changes.push_back(as_change(change));
      revision_.replacements.push_back(change.replacement);
      if (change.example) required_.insert(*change.example);
    }
    if (revision_.changes.empty()) return revision_;
    if (records_.done().empty()) {
      require_no_awaited_jobs();
      revision_.replacements.clear();
      return revision_;
    }
    choose_candidates();
    std::size_t end = first_round_;
    for (std::size_t begin = 0; begin < end; end = affordable_end(begin, 2 * begin)) {
      progress(begin, end);
      compare({candidates_.begin() + static_cast<std::ptrdiff_t>(begin),
               candidates_.begin() + static_cast<std::ptrdiff_t>(end)});
      begin = end;
      if (agreement_.is_conclusive()) break;
    }
    if (!agreement_.has_evidence() && !agreement_.excused().empty())
      refuse(formatted(
          "Nothing could be compared. All that tells replications apart differs from the records, "
          "and may be noise:{}\nIf the simulator is reproducible, name its results with results = "
          "[...] in [[outputs]].",
          list_differences(agreement_.excused(), 5)));
    revision_.host = repair_utf8(host_name());
    revision_.doubts = doubts();
    return revision_;
  }

 private:
  /// With nothing to compare, their results would not count, however much work they are.
  void require_no_awaited_jobs() const {
    const auto is_awaited = [](const Batch& batch) { return batch.is_open() && !batch.cancelled; };
    if (std::ranges::none_of(load_batches(edit_.old), is_awaited)) return;
    refuse(formatted(
        "No replication has come home yet, so there is nothing to compare, and jobs may still be "
        "out with the old version. Repeat this command after 'mrip fetch {0}' shows a result, or "
        "after 'mrip cancel {0}'. If the jobs have all ended without one, choose another --out.",
        edit_.old.as_typed()));
  }

  /// Those that must run come first. Then the points take turns, also the ones that are left out
  /// for now, since their records count again when they are put back.
  void choose_candidates() {
    const std::vector<Replications> done = layout_.by_point(records_.done());
    std::vector<Point> points = Points({0, done.size()}).members();
    std::erase_if(points, [&](Point point) { return done[point.value].empty(); });
    points = in_spread_order(points);
    for (const Change& change : revision_.changes) {
      if (change.subject != Change::Subject::kFile) continue;
      if (const auto point = point_named_by(change.name, edit_.campaign.design, points))
        required_.insert(layout_.serial(*point, done[point->value].front()));
    }
    for (const Serial serial : required_.members()) {
      if (const std::string fault = add_candidate(serial); !fault.empty()) refuse_unreadable(fault);
    }
    const std::size_t spread = std::min(points.size(), kMostPointsRerun);
    std::size_t width = 0;
    for (std::uint64_t count = 0;
         width < points.size() && (width < spread || count < kMostSurveyed);)
      count += done[points[width++].value].size();

    const auto start = Clock::now();
    const std::size_t wanted = required_.size() + std::max(spread, kFewestReruns);
    std::string fault;
    for (std::uint64_t turn = 0;
         turn < kMostSurveyed * width && candidates_.size() < kMostSurveyed + required_.size();
         ++turn) {
      if (candidates_.size() >= wanted &&
          (agreement_.has_surveyed_enough() || Clock::now() - start > Seconds(5)))
        break;
      const Point point = points[turn % width];
      const Replications next = done[point.value].slice({turn / width, turn / width + 1});
      if (!next.empty() && !required_.contains(layout_.serial(point, next.front())))
        fault = add_candidate(layout_.serial(point, next.front()));
    }
    if (candidates_.empty()) refuse_unreadable(fault);
    first_round_ = affordable_end(
        std::min(candidates_.size(), std::max<std::size_t>(required_.size(), kFewestReruns)),
        wanted);
  }

  /// Returns why not, if its record cannot be read.
  std::string add_candidate(Serial serial) {
    try {
      const RecordIndex::Loaded stored = records_.load(serial);
      agreement_.survey(stored);
      seconds_through_.push_back((candidates_.empty() ? 0 : seconds_through_.back()) +
                                 static_cast<double>(stored.record.duration_us) / 1e6);
      candidates_.push_back(serial);
      return {};
    } catch (const Error& error) {
      return formatted("{}: {}", layout_.describe(serial), error.what());
    }
  }

  /// How many of the candidates to run: from `least` up to `most`, as far as they cost little.
  std::size_t affordable_end(std::size_t least, std::size_t most) const {
    most = std::min({most, kMostReruns, candidates_.size()});
    while (least < most && seconds_through_[least] <= kRerunSeconds) ++least;
    return least;
  }

  void compare(const std::vector<Serial>& serials) {
    reruns_.run(records_, serials);
    std::set<std::string> noise = noise_seen_in(records_);
    noise.merge(noise_seen_in(reruns_.records()));
    const auto& witnesses = reruns_.records().witness_runs();
    for (const Serial serial : serials) {
      const auto witness = std::ranges::find(witnesses, serial, &RecordIndex::WitnessRuns::serial);
      if (witness == witnesses.end()) refuse_rerun(serial, "failed: " + reruns_.failure_of(serial));
      std::vector<Difference> found;
      try {
        found = agreement_.compare(records_.load(serial),
                                   reruns_.records().load(witness->runs.front()), noise);
      } catch (const Error& error) {
        refuse_rerun(serial, formatted("wrote what cannot be read: {}", error.what()));
      }
      if (!found.empty()) refuse_rerun(serial, "gave other results:" + list_differences(found, 5));
      revision_.compared.insert(serial);
    }
  }

  Strings doubts() const {
    Strings doubts;
    if (const std::vector<Difference> excused = agreement_.excused(); !excused.empty())
      doubts.push_back(repair_utf8(
          "These differed, and were taken for noise such as timings or dates. If one is a result, "
          "the edit has changed it:" +
          list_differences(excused, 5)));
    // Then the finished work is just what the new version would have made.
    if (revision_.compared == records_.done() && !has_jobs_out_) return doubts;
    if (!agreement_.has_evidence()) {
      doubts.emplace_back(
          "No result was seen to vary between replications, so their agreement shows little.");
    } else if (const Strings coarse = agreement_.coarse_results(); !coarse.empty()) {
      doubts.push_back(repair_utf8(
          formatted("{}{} has few values, so the reruns may have agreed by chance.", coarse.front(),
                    coarse.size() > 1 ? formatted(" (and {} more)", coarse.size() - 1) : "")));
    }
    const std::uint64_t points = count_points(layout_, records_.done());
    if (const std::uint64_t tried = count_points(layout_, revision_.compared); tried < points)
      doubts.push_back(formatted(
          "Only {} of {} points were tried, so a change at the others would not have shown.", tried,
          points));
    return doubts;
  }

  [[noreturn]] void refuse_unreadable(const std::string& fault) const {
    refuse("Nothing could be compared, as its records cannot be read: " + fault);
  }

  [[noreturn]] void refuse_rerun(Serial serial, const std::string& finding) const {
    const Design& design = edit_.campaign.design;
    refuse(formatted(
        "With the new version, {}{} ran again on this machine and {}\nResults of two versions must "
        "not be mixed. {} the change, or choose another --out.",
        layout_.describe(serial),
        design.names.empty() ? "" : " (" + design.describe(layout_.point_of(serial)) + ")", finding,
        revision_.former_values.empty()
            ? "Undo"
            : "See that 'was' is the value that it ran with. Otherwise undo"));
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError("{} stays as it is, and cannot take in the change of {}. {}",
                     edit_.old.as_typed(), list_changes(revision_.changes), reason);
  }

  const Edit& edit_;
  const Layout& layout_;
  RecordIndex records_;
  bool has_jobs_out_;
  Reruns reruns_;
  Agreement agreement_;
  Revision revision_;
  Serials required_;
  /// In the order in which they are to run, each with the time that it and those before it took.
  std::vector<Serial> candidates_;
  std::vector<double> seconds_through_;
  std::size_t first_round_ = 0;
};

}  // namespace

Revision try_edit(const Edit& edit, std::uint64_t workers, const ProgressSink& progress) {
  return ChangeTrial(edit, workers).run(progress);
}

std::string describe_revision(const Revision& revision, const Layout& layout) {
  Strings lines{
      formatted("Accepted the change of {}: {}", list_changes(revision.changes),
                revision.compared.empty()
                    ? "nothing had finished, so nothing was compared, and all results will be the "
                      "new version's."
                    : formatted("{} at {} ran again, with the same results.",
                                counted(revision.compared.size(), "replication"),
                                counted(count_points(layout, revision.compared), "point")))};
  return join(lines, "\n");
}

}  // namespace mrip
