#include "mrip/bundle/growth.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/record_index.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/status/series.h"

namespace mrip {
namespace {

/// A thousand jobs are one array for a scheduler, and few inodes. The first waves of [stop] need
/// smaller ones to run in parallel, and so do several back ends to finish together.
std::uint64_t usual_job_size(const Plan& plan, std::uint64_t replications) {
  const std::uint64_t jobs =
      !plan.campaign.stop.values.empty() ? 20'000 : (plan.backends.size() > 1 ? 5000 : 1000);
  return std::max<std::uint64_t>(1, (replications + jobs - 1) / jobs);
}

/// Half of the walltime is left for slower nodes and points.
std::uint64_t most_in_walltime(const JobSettings& jobs, const RecordIndex& records) {
  if (jobs.walltime == 0 || records.done().empty()) return UINT64_MAX;
  return static_cast<std::uint64_t>(
      std::clamp(jobs.walltime / 2 / records.mean_seconds(), 1.0, 1e9));
}

/// The start of the first job that lacks something and comes after all that may still be out.
Serial first_to_cut(const Bundle& old, const Layout& grown, const Serials& done) {
  const Layout& layout = old.layout();
  std::uint64_t end_of_open = 0;
  for (const Batch& batch : load_batches(old)) {
    const Serials serials = layout.serials_of(batch.jobs);
    if (batch.is_open() && !serials.empty())
      end_of_open = std::max(end_of_open, serials.back().value + 1);
  }
  const Serials free = grown.spans_of_listed(Serials({end_of_open, layout.total()}).without(done));
  return free.empty() ? Serial{layout.total()}
                      : layout.serials_of(layout.job_of(free.front())).front();
}

bool names_file(const std::vector<Value>& values, const InputFile& file) {
  return std::ranges::any_of(values, [&](const Value& value) {
    return !value.text.empty() && file.name.find(value.text) != std::string::npos;
  });
}

/// Copies the files that `to` lacks, if a value of one of `points` is part of their name.
void copy_files_of(const Points& points, const Campaign& from, Campaign& to) {
  const std::vector<Point> members = points.members();
  for (const InputFile& file : from.files) {
    if (std::ranges::count(to.files, file.name, &InputFile::name) == 0 &&
        std::ranges::any_of(
            members, [&](Point point) { return names_file(to.design.values_at(point), file); }))
      to.files.push_back(file);
  }
}

void grow_to_campaign(Layout& layout, const std::vector<Point>& listed, const Campaign& campaign) {
  layout.grow(listed, [&](Point point) { return campaign.replications_at(point); });
}

void note_changed_points(const Layout& before, const Layout& after, const Design& design) {
  const auto mention = [&](const Points& points, std::string_view what) {
    if (!points.empty())
      tell(Code::kPointsChanged,
           formatted("{} {} ({}{}).", what, counted(points.size(), "point"),
                     design.describe(points.front()), points.size() > 1 ? "; ..." : ""));
  };
  mention(Points({before.point_count(), after.point_count()}), "The campaign gains");
  mention(Points::of(before.listed()).without(Points::of(after.listed())),
          "The bundle keeps, but now leaves out,");
}

}  // namespace

void lay_out(Plan& plan) {
  const Campaign& campaign = plan.campaign;
  const std::vector<Point> points = Points({0, campaign.design.points.size()}).members();
  std::uint64_t total = 0;
  for (const Point point : points) total += campaign.replications_at(point);
  plan.layout = Layout(campaign.jobs.size != 0 ? campaign.jobs.size : usual_job_size(plan, total),
                       campaign.streams.common);
  grow_to_campaign(plan.layout, points, campaign);
}

std::vector<Point> join_designs(Campaign& old, Campaign& campaign) {
  if (!old.design.has_names_of(campaign.design)) return {};
  const Points known({0, old.design.points.size()});
  std::vector<Point> listed = old.design.take_in(campaign.design);
  campaign.design = old.design;
  copy_files_of(Points::of(listed).without(known), campaign, old);
  copy_files_of(known.without(Points::of(listed)), old, campaign);
  return listed;
}

void grow_layout(const Bundle& old, Plan& plan, const std::vector<Point>& listed) {
  const Campaign& campaign = plan.campaign;
  Layout grown = old.layout();
  grow_to_campaign(grown, listed, campaign);
  if (grown.total() > kMaxStatuses || grown.point_count() > kMaxPoints)
    throw InputError(
        "with the points that {} keeps, there would be more than {} replications or {} points, the "
        "limits; choose another --out",
        old.as_typed(), kMaxStatuses, kMaxPoints);
  note_changed_points(old.layout(), grown, campaign.design);
  plan.layout = grown;

  const std::uint64_t size_before = old.layout().job_size();
  const bool has_grown = grown.total() > old.layout().total();
  if (campaign.jobs.size == size_before ||
      (campaign.jobs.size == 0 && !has_grown && campaign.jobs.walltime == 0))
    return;

  const RecordIndex records(old, RecordReader::Depth::kHeaders);
  const Serial from = first_to_cut(old, grown, records.done());
  const std::uint64_t left = grown.total() - from.value;
  const std::uint64_t usual = has_grown ? usual_job_size(plan, left) : size_before;
  const std::uint64_t size =
      campaign.jobs.size != 0 ? campaign.jobs.size
                              : std::max(std::min(usual, most_in_walltime(campaign.jobs, records)),
                                         (left + kMaxJobs - 1) / kMaxJobs);
  if (left == 0 || size == size_before) return;
  plan.layout = old.layout();
  plan.layout.cut_afresh(from, size);
  grow_to_campaign(plan.layout, listed, campaign);
}

}  // namespace mrip
