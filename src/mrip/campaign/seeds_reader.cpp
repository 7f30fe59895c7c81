#include "mrip/campaign/seeds_reader.h"

#include <algorithm>

#include "mrip/campaign/command_words.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/campaign/placeholders.h"
#include "mrip/status/generator.h"

namespace mrip {
namespace {

constexpr std::uint64_t kMaxSeedsEach = 64;

/// Whether the command gives the option a value of its own, which then beats the environment's.
bool overrides_seed(const Strings& command, const std::string& option) {
  const std::string text = join(command, " ");
  const std::size_t at = option.empty() ? std::string::npos : text.find(option);
  if (at == std::string::npos) return false;
  const std::string_view value = std::string_view(text).substr(at + option.size()).substr(0, 16);
  return std::ranges::none_of(braced_words(value),
                              [](const Braced& word) { return word.name == "seed"; }) &&
         value.find("MRIP_SEED") == std::string_view::npos;
}

std::uint64_t ranks_of(const Campaign& campaign) {
  std::uint64_t ranks = campaign.jobs.cpus;
  const std::string text = join(campaign.command, " ");
  const auto words =
      starts_ranks(campaign.command) ? split_words(text) : std::vector<std::string_view>();
  for (std::size_t i = 1; i < words.size(); ++i) {
    if (is_among(words[i - 1], {"-n", "-np", "--np", "--ntasks"}))
      return std::max(ranks, parse_unsigned(words[i]).value_or(0));
  }
  return ranks;
}

bool describes_statuses(const Entry& top) {
  const auto streams = top.find("streams");
  return streams && std::ranges::any_of(streams->members(), [](const Entry& entry) {
           return is_among(entry.key(), {"generator", "format", "set", "spacing", "technique"});
         });
}

void widen_spacing(const Entry& top, const Profile& profile, const Mentions& mentions,
                   CampaignFile& file) {
  Streams& streams = file.campaign.streams;
  const auto table = top.find("streams");
  file.has_profiles_spacing =
      streams.series.generator == profile.generator &&
      !(table && (table->find("spacing") || table->find("set") || table->find("technique"))) &&
      mentions.has_any_of(profile.wide_spacing_for);
  if (file.has_profiles_spacing) streams.series.spacing = Natural::parse(profile.wide_spacing);
}

void refuse_unfilled_seeds(const Entry& place, const Mentions& mentions, const Campaign& campaign) {
  for (std::size_t i = 0; i < kMaxSeedsEach; ++i) {
    const bool is_parameter = std::ranges::count(campaign.design.names, seed_name(i)) > 0;
    if (i < campaign.seeds->count && is_parameter)
      place.refuse("mrip now fills in {{{}}} itself; give that parameter another name",
                   seed_name(i));
    if (i >= campaign.seeds->count && !is_parameter && mentions.has_placeholder(seed_name(i)))
      place.refuse("the campaign uses {{{}}}; set count = {} in [seeds]", seed_name(i), i + 1);
  }
}

}  // namespace

Seeds read_seeds(const Entry& table, Seeds seeds, Strings other_keys) {
  other_keys.insert(other_keys.end(), {"min", "max", "count", "stride", "order"});
  table.allow_only(other_keys);
  const Seeds before = seeds;
  SeedScheme& scheme = seeds.scheme;
  if (const auto entry = table.find("min")) scheme.min = entry->count(0, kLargestSeed);
  if (const auto entry = table.find("max")) scheme.max = entry->count(0, kLargestSeed);
  if (const auto entry = table.find("count")) seeds.count = entry->count(1, kMaxSeedsEach);
  if (const auto entry = table.find("stride")) scheme.stride = entry->count(1, 1U << 20U);
  if (const auto entry = table.find("order"))
    scheme.order = entry->choice([](auto word) { return kSeedOrders.parse(word); });
  if (scheme.min > scheme.max || scheme.slots() == 0)
    table.refuse("there is no room for a seed from min = {} to max = {}", scheme.min, scheme.max);
  if (before.are_status)
    table.refuse("this simulator's seeds are the words of its status; change [streams] instead");
  // A profile's guarantee is for its own range, and for all of its seeds.
  if (scheme.min < before.scheme.min || scheme.max > before.scheme.max ||
      seeds.count < before.count)
    seeds.guarantee = Guarantee::kDistinctSeeds;
  return seeds;
}

void settle_seeds(const Entry& top, const Profile& profile, const Mentions& mentions,
                  CampaignFile& file) {
  Campaign& campaign = file.campaign;
  if (!campaign.seeds) {
    const bool is_parameter = std::ranges::count(campaign.design.names, "seed") > 0;
    if (!is_parameter && mentions.has_placeholder("seed"))
      tell(Code::kPlaceholderStays,
           formatted("{}: {{seed}} stays as it is. To have it filled in, name a profile with "
                     "simulator = \"...\" (see 'mrip simulators'), or give min and max in [seeds]",
                     top.at("command").place()));
    return;
  }
  Seeds& seeds = *campaign.seeds;
  Streams& streams = campaign.streams;
  const Entry place = top.find("seeds") ? top.at("seeds") : top.at("simulator");
  if (seeds.are_status && (!streams.set.empty() || streams.series.generator != profile.generator))
    place.refuse("its seeds are a state of {}, so [streams] cannot name a set or another generator",
                 profile.generator);
  refuse_unfilled_seeds(place, mentions, campaign);
  widen_spacing(top, profile, mentions, file);
  if (const std::uint64_t ranks = ranks_of(campaign);
      profile.adds_rank && ranks > seeds.scheme.stride)
    place.refuse(
        "{} adds its rank to the seed, so {} ranks would use other replications' seeds; set stride "
        "= {} or more in [seeds]",
        profile.title, ranks, ranks);

  seeds.are_passed = mentions.asks_for("seed", "MRIP_SEED") &&
                     !overrides_seed(campaign.command, profile.seed_option);
  for (std::size_t i = 1; i < profile.seeds.count && seeds.guarantee == Guarantee::kByConstruction;
       ++i) {
    if (!mentions.asks_for(seed_name(i), formatted("MRIP_SEED{}", i + 1)))
      seeds.guarantee = Guarantee::kDistinctSeeds;
  }
  // A status of 2.5 kB for each replication would cost more than all else.
  streams.has_statuses = seeds.are_status || describes_statuses(top) ||
                         mentions.has_placeholder("status") ||
                         std::ranges::count(campaign.outputs, Merge::kAudit, &Output::merge) > 0 ||
                         (!seeds.are_passed && mentions.asks_for("status", "MRIP_STATUS"));
  // Whoever changes the seed of [streams] expects other numbers.
  if (top.find("streams") && top.at("streams").find("seed") &&
      seeds.scheme.order == SeedOrder::kScattered) {
    seeds.scheme.key = Checksum::of(streams.series.seed).value >> 1U;
  } else if (top.find("streams") && top.at("streams").find("seed") && !streams.has_statuses) {
    top.at("streams").at("seed").refuse(
        "consecutive seeds do not depend on this; for other ones, change the campaign's name, or "
        "set 'first'");
  }
}

}  // namespace mrip
