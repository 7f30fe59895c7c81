#include "mrip/bundle/sequel.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/growth.h"
#include "mrip/bundle/plan_versions.h"
#include "mrip/campaign/design_reader.h"
#include "mrip/campaign/diagnostics.h"

namespace mrip {
namespace {

/// A profile may have been corrected since the bundle began, and the bundle keeps its random
/// numbers.
void keep_profiles_seeds(const Campaign& old, CampaignFile& file) {
  Campaign& campaign = file.campaign;
  if (campaign.simulator.empty() || old.simulator != campaign.simulator) return;
  if (Natural& spacing = campaign.streams.series.spacing; file.has_profiles_spacing) {
    if (old.streams.series.spacing < spacing)
      tell(Code::kSpacingKept,
           formatted("the bundle keeps its spacing, which is too narrow if the simulator "
                     "takes further streams from its own; see: mrip simulators {}",
                     campaign.simulator));
    spacing = old.streams.series.spacing;
  }
  if (!old.holds_seeds() || !campaign.holds_seeds()) return;
  Seeds& seeds = *campaign.seeds;
  const SeedScheme today = seeds.scheme;
  const auto keep = [&](const char* key, auto& member, const auto& before) {
    if (std::ranges::count(file.stated_seed_keys, key) == 0) member = before;
  };
  keep("min", seeds.scheme.min, old.seeds->scheme.min);
  keep("max", seeds.scheme.max, old.seeds->scheme.max);
  keep("stride", seeds.scheme.stride, old.seeds->scheme.stride);
  keep("order", seeds.scheme.order, old.seeds->scheme.order);
  keep("count", seeds.count, old.seeds->count);
  if (seeds.scheme.order == SeedOrder::kConsecutive) seeds.scheme.key = 0;
  if (seeds.scheme != today) seeds.guarantee = std::min(seeds.guarantee, old.seeds->guarantee);
}

bool has_parameter(const Design& design, const std::string& name) {
  return design.index_of(name) < design.names.size();
}

/// Another `was` cannot give the old points another value, and must not seem to.
void require_same_former_values(const Bundle& old, const CampaignFile& file) {
  const Strings& names = old.campaign().design.names;
  std::vector<Value> taken;
  for (const Revision& revision : old.plan().revisions)
    std::ranges::copy(revision.former_values, std::back_inserter(taken));
  for (std::size_t i = 0; i < taken.size(); ++i) {
    const std::string& name = names[names.size() - taken.size() + i];
    if (file.was.contains(name) && !is_same_quantity(file.was.at(name), taken[i]))
      throw InputError(
          "{} gained the parameter {} with was = {}, and its old points keep that value; put it "
          "back, or leave out 'was'",
          old.as_typed(), quote(name), taken[i].text);
  }
}

/// Gives the old points the new parameters that have a `was`.
Revision add_parameters(Design& design, const CampaignFile& file) {
  Revision edit;
  const Design& wanted = file.campaign.design;
  for (const std::string& name : wanted.names) {
    if (has_parameter(design, name) || !file.was.contains(name)) continue;
    const Value& was = edit.former_values.emplace_back(file.was.at(name));
    edit.changes.push_back(
        {Change::Subject::kNewParameter, name, "null", Json{{"was", was.text}}.dump()});
    design.names.push_back(name);
    for (std::vector<Value>& values : design.points) values.push_back(was);
    if (design.idle.empty() && wanted.idle == name) design.idle = name;
  }
  return edit;
}

/// What no rerun can make good, beyond the identity's own changes.
Strings other_obstacles(const Bundle& old, const Sequel& sequel, const std::string& idle_now) {
  Strings obstacles;
  const auto had = [&](Point point) { return old.layout().replications_of(point).size(); };
  if (const auto cut = std::ranges::find_if(
          sequel.listed,
          [&](Point point) { return sequel.campaign.replications_at(point) < had(point); });
      cut != sequel.listed.end())
    obstacles.push_back(
        formatted("the number of replications (it can only grow, from {})", had(*cut)));
  // The edit may pass it on, and then a higher count would change a point's experiment.
  if (const std::string& idle = old.campaign().design.idle;
      !sequel.edit.changes.empty() && !idle.empty() && idle != idle_now)
    obstacles.push_back(formatted("the use of {} (it must only hold the counts)", quote(idle)));
  return obstacles;
}

/// For a campaign that has only gained parameters; otherwise empty.
std::string advice_on_new_parameter(const Design& before, const Design& now) {
  const auto is_kept = [&](const std::string& name) { return has_parameter(now, name); };
  const auto added = std::ranges::find_if(
      now.names, [&](const std::string& name) { return !has_parameter(before, name); });
  if (added == now.names.end() || !std::ranges::all_of(before.names, is_kept)) return {};
  return formatted(
      "To add {0} and keep the finished work, say which value that work ran with: {1} = {{ values "
      "= "
      "[...], was = ... }}.\n",
      quote(*added), *added);
}

[[noreturn]] void refuse_mixing(const Bundle& old, const std::string& changed,
                                std::string_view advice) {
  throw InputError(
      "{0} holds a different campaign, and their results must not be mixed. Changed: {1}.\n"
      "{2}{3} the change, choose another --out, or delete {0} to start again.",
      old.as_typed(), changed, advice, advice.empty() ? "Undo" : "Otherwise undo");
}

}  // namespace

Sequel sequel_of(const Bundle& old, CampaignFile file, bool accepts_change) {
  Campaign& campaign = file.campaign;
  Campaign before = old.campaign();
  require_same_former_values(old, file);
  discount_old_shipping(before, file);
  Revision edit = add_parameters(before.design, file);
  const std::string idle = campaign.design.idle;
  std::vector<Point> listed = join_designs(before, campaign);
  keep_profiles_seeds(before, file);
  keep_old_habits(old, before, campaign);
  campaign.replacements = before.replacements;
  std::ranges::move(Identity(campaign).changes_since(Identity(before)),
                    std::back_inserter(edit.changes));

  Sequel sequel{std::move(campaign), std::move(listed), std::move(edit)};
  const std::vector<Change>& changes = sequel.edit.changes;
  if (Strings obstacles = other_obstacles(old, sequel, idle);
      !obstacles.empty() || !std::ranges::all_of(changes, &Change::can_be_accepted)) {
    // With the edit waived, the message is to show only what stands in the way.
    std::vector<Change> named = changes;
    if (accepts_change || !sequel.edit.former_values.empty())
      std::erase_if(named, [](const Change& change) { return change.can_be_accepted(); });
    if (!named.empty()) obstacles.insert(obstacles.begin(), list_changes(named));
    refuse_mixing(old, join(obstacles, ", "),
                  advice_on_new_parameter(before.design, sequel.campaign.design));
  }
  if (!changes.empty() && !accepts_change && sequel.edit.former_values.empty())
    refuse_mixing(
        old, list_changes(changes),
        "If that does not change the results, add --accept-change: mrip then reruns a few "
        "finished replications, and goes on if they agree.\n");
  return sequel;
}

}  // namespace mrip
