#include "mrip/bundle/plan_versions.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/layout_json.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/campaign/inputs_reader.h"
#include "mrip/campaign/job_keys.h"
#include "mrip/campaign/output_names.h"

namespace mrip {
namespace {

constexpr std::uint64_t kPlanVersion = 3;

/// The keys that came after version 1, each with what its absence means.
Json later_keys() {
  return {{"simulator", nullptr},
          {"proof", nullptr},
          {"ledger", ""},
          {"count_parameter", ""},
          {"idle_parameter", ""},
          {"unasked", Json::array()},
          {"seed_slots", Json::array()},
          {"folders", Json::array()},
          {"sets_numeric_locale", false},
          {"sets_threads", false},
          {"derived", Json::object()},
          {"labels", Json::object()},
          {"revisions", Json::array()},
          {"may_fail", 0},
          {"each", Json::object()},
          {"converters", Json::object()}};
}

unsigned version_needed(const Plan& plan) {
  const Campaign& campaign = plan.campaign;
  const auto is_converted = [](const Output& output) { return !output.convert.empty(); };
  if (!plan.revisions.empty() || !campaign.each.empty() || campaign.may_fail > 0 ||
      campaign.stop.has(kStopRuleKey) || std::ranges::any_of(campaign.outputs, is_converted) ||
      campaign.environment.fills_formats || !campaign.count_parameter.empty() ||
      !campaign.design.idle.empty() || (campaign.proof && campaign.proof->is_needed()))
    return 3;
  const bool needs_second =
      !is_plain(plan.layout) || campaign.seeds || campaign.jobs.gpus > 0 ||
      !campaign.environment.variables.empty() || campaign.success != Success() ||
      std::ranges::any_of(campaign.outputs,
                          [](const Output& output) { return has_wildcards(output.file); });
  return needs_second ? 2 : 1;
}

bool is_in_litter(const InputFile& file, const Campaign& campaign) {
  std::string folder;
  for (const std::string_view part : split(file.name, '/')) {
    const auto is_beside = [&](const std::string& name) {
      return std::ranges::count(campaign.files, folder + name, &InputFile::name) > 0;
    };
    if (!folder.empty() && is_litter(std::string(part), is_beside)) return true;
    (folder += part) += '/';
  }
  return false;
}

/// The first release left a simulator's threads alone.
bool is_of_first_release(const Campaign& stored) { return !stored.environment.sets_threads; }

/// Earlier releases left a placeholder with a format as text. Along with an edit it is filled in,
/// and the reruns show whether that matters.
void keep_unfilled_formats(const Bundle& bundle, const Campaign& before, Campaign& campaign) {
  if (before.environment.fills_formats || !campaign.environment.fills_formats) return;
  if (Identity(campaign).changes_since(Identity(before)).size() > 1 ||
      campaign.design.names.size() > bundle.campaign().design.names.size())
    return;
  campaign.environment.fills_formats = false;
  tell(
      Code::kFormatsUnfilled,
      formatted(
          "{} began when mrip did not fill in placeholders such as {{x:10.6f}} and {{x?}}, "
          "so they reach the simulator as text. If they are meant as placeholders, its results are "
          "wrong: choose another --out.",
          bundle.as_typed()));
}

}  // namespace

void require_known_version(const Json& stored) {
  require_version("the plan", stored.at("version").get<std::uint64_t>(), kPlanVersion);
}

void upgrade_plan(Json& stored) {
  const Json absent = later_keys();
  for (const auto& [key, value] : absent.items()) stored.emplace(key, Json(value));
  const JobSettings usual;
  for_each_job_key(usual, [&](const char* key, const auto& member, const auto& /*read*/) {
    stored.at("jobs").emplace(key, Json(member));
  });
}

Json in_oldest_version(const Plan& plan, const Json& json) {
  const Json absent = later_keys();
  Json stored{{"version", version_needed(plan)}};
  for (const auto& [key, value] : json.items()) {
    if (!absent.contains(key) || absent.at(key) != value) stored[key] = value;
  }
  return stored;
}

// They shipped old outputs and editors' files along with their folder, and the first shipped fewer
// scripts unasked.
void discount_old_shipping(Campaign& stored, CampaignFile& file) {
  Campaign& now = file.campaign;
  const auto lacks = [](const Campaign& campaign, const InputFile& input) {
    return std::ranges::count(campaign.files, input.name, &InputFile::name) == 0;
  };
  const Campaign whole = stored;
  std::erase_if(stored.files, [&](const InputFile& input) {
    return lacks(now, input) && (now.is_output(input.name) || is_in_litter(input, whole));
  });
  if (is_of_first_release(stored))
    std::erase_if(now.files, [&](const InputFile& input) {
      return file.sources.at(input.name).is_implied && lacks(stored, input);
    });
}

void keep_old_habits(const Bundle& bundle, const Campaign& before, Campaign& campaign) {
  keep_unfilled_formats(bundle, before, campaign);
  // A [stop] that was met stays met, until it is edited.
  Settings without_rule = campaign.stop;
  without_rule.values.erase(std::string(kStopRuleKey));
  if (without_rule.values == before.stop.values) campaign.stop = without_rule;
  campaign.environment.sets_numeric_locale = before.environment.sets_numeric_locale;
  campaign.environment.sets_threads = before.environment.sets_threads;
  // The first release named them in the plan, as its records do not say what they ran with.
  campaign.outside_programs = before.outside_programs;
  std::erase_if(campaign.outside_programs, [&](const OutsideProgram& program) {
    return std::ranges::count(campaign.jobs.unwatched, program.name) > 0;
  });
}

}  // namespace mrip
