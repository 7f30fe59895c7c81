#include "mrip/study/planning.h"

#include <langinfo.h>

#include <algorithm>
#include <clocale>

#include "mrip/backend/continuity.h"
#include "mrip/backend/kinds.h"
#include "mrip/base/files/folder.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/study/change_trial.h"
#include "mrip/worker/watcher.h"

namespace mrip {
namespace {

/// mrip reads and writes numbers alike under any locale, but a simulator may not.
void note_decimal_comma(const Campaign& campaign) {
  const std::unique_ptr<std::remove_pointer_t<locale_t>, void (*)(locale_t)> locale(
      newlocale(LC_NUMERIC_MASK, "", nullptr), freelocale);
  const auto& own = campaign.environment.variables;
  if (!locale || *nl_langinfo_l(RADIXCHAR, locale.get()) == '.' || own.contains("LC_NUMERIC") ||
      own.contains("LC_ALL"))
    return;
  const auto has_fraction = [](const std::vector<Value>& point) {
    return std::ranges::any_of(point, [](const Value& value) {
      return !value.is_text && value.text.find('.') != std::string::npos;
    });
  };
  if (campaign.environment.sets_numeric_locale) {
    tell(Code::kLocaleOverridden,
         "your locale has a decimal comma, but the simulator runs with LC_NUMERIC=C. If its "
         "input files need commas, set LC_NUMERIC in [environment].");
  } else if (std::ranges::any_of(campaign.design.points, has_fraction)) {
    tell(Code::kLocaleHasComma,
         "the simulator runs in your locale, which has a decimal comma, so it may read a "
         "parameter's 1.5 as 1. Set LC_NUMERIC in [environment] to settle that.");
  }
}

/// Refuses a changed program before the bundle is touched.
void look_before_going_on(const Bundle& old, const Plan& plan) {
  const RecordIndex records(old, RecordReader::Depth::kHeaders);
  try {
    for (const std::string& backend : plan.backends)
      look_before_submitting(records, plan.campaign, backend);
  } catch (const ChangedFile& change) {
    // An update of the system must not bar a finished campaign from being merged another way.
    const Serials lacking = plan.layout.all_serials().without(records.done());
    if (plan.layout.count_listed(lacking) > 0 || !change.is_of_system()) throw;
  }
}

ProgressSink progress_of(Progress::Work work, const Observer& observer) {
  return [work, &observer](auto done, auto total) { observer(Progress{work, done, total}); };
}

Revision try_and_tell(const Edit& edit, std::uint64_t workers, const Observer& observer) {
  Revision revision = try_edit(edit, workers, progress_of(Progress::Work::kReruns, observer));
  if (revision.changes.empty()) return revision;
  tell(Code::kEditAccepted, describe_revision(revision, edit.old.layout()));
  for (const std::string& doubt : revision.doubts) tell(Code::kEditInDoubt, doubt);
  return revision;
}

}  // namespace

Planned plan_bundle(const PlanRequest& request, std::uint64_t workers, const Observer& observer) {
  const BundleRequest wanted{
      .file = read_campaign(request.campaign, backend_tables()),
      .backends = request.backends,
      .database = request.database,
      .progress = progress_of(Progress::Work::kStatuses, observer),
      .before_going_on = look_before_going_on,
      .accepts_change = request.accepts_change,
      .try_edit = [&](const Edit& edit) { return try_and_tell(edit, workers, observer); }};
  const BundlePaths paths(request.folder);
  const bool was_there = path_exists(paths.root());
  prepare_bundle_folder(paths);
  BundleLock lock = BundleLock::with_folder(paths);
  bool has_changed = false;
  try {
    has_changed = write_bundle(wanted, paths, lock);
  } catch (...) {
    if (!was_there) remove_unfinished_bundle(wanted.file.campaign, paths, lock);
    throw;
  }
  Planned planned{std::move(lock), has_changed, Bundle(request.folder)};
  note_decimal_comma(planned.bundle.campaign());
  return planned;
}

}  // namespace mrip
