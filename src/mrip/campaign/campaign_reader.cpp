#include "mrip/campaign/campaign_reader.h"

#include <algorithm>
#include <functional>

#include "mrip/base/files/folder.h"
#include "mrip/campaign/conditions_reader.h"
#include "mrip/campaign/design_reader.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/campaign/formula.h"
#include "mrip/campaign/inputs_reader.h"
#include "mrip/campaign/job_keys.h"
#include "mrip/campaign/outputs_reader.h"
#include "mrip/campaign/parameter_passing.h"
#include "mrip/campaign/seeds_reader.h"
#include "mrip/campaign/setting_rules.h"
#include "mrip/status/series.h"
#include "mrip/status/status_writer.h"
#include "mrip/status/store.h"

namespace mrip {
namespace {

constexpr std::uint64_t kCampaignVersion = 1;

/// One integer, or several as a list or as text with commas.
std::optional<std::string> read_integers(const std::optional<Entry>& entry) {
  if (!entry) return std::nullopt;
  Strings integers;
  for (const Entry& item : entry->items()) integers.push_back(item.integer_text());
  return join(integers, ",");
}

void read_streams(const Entry& table, const Profile& profile, CampaignFile& file) {
  table.allow_only({"generator", "seed", "spacing", "technique", "set", "catalogue", "format",
                    "first", "common", "reserve"});
  Streams& streams = file.campaign.streams;
  streams.format = profile.format;
  if (const auto format = table.find("format")) streams.format = format->text();
  if (const auto common = table.find("common")) streams.common = common->boolean();
  if (const auto first = read_integers(table.find("first"))) {
    streams.first = at_place(table.at("first").place(), [&] { return Natural::parse(*first); });
  }
  if (const auto reserve = table.find("reserve")) {
    file.reserves = reserve->boolean();
    if (!file.reserves && !streams.first) reserve->refuse("say which statuses to use with 'first'");
  }
  if (const auto catalogue = table.find("catalogue")) {
    file.catalogue = catalogue->text();
    if (!table.find("set")) catalogue->refuse("name the 'set' to get from it");
  }
  if (const auto set = table.find("set")) {
    streams.set = set->text();
    if (streams.set.empty()) set->refuse("the name is empty");
    for (const auto* key : {"generator", "seed", "spacing", "technique"}) {
      if (const auto entry = table.find(key))
        entry->refuse("a stored set has its own; leave out this key or 'set'");
    }
    return;
  }
  const std::string generator =
      table.find("generator") ? table.at("generator").text() : profile.generator;
  const auto seed = read_integers(table.find("seed"));
  const auto spacing = read_integers(table.find("spacing"));
  const std::string technique =
      table.find("technique") ? table.at("technique").text() : "sequence-splitting";
  at_place(table.place(), [&] {
    streams.series = make_series(generator, seed, spacing, parse_technique(technique));
    find_status_writer(streams.series.generator, streams.format);
  });
}

JobSettings read_jobs(const Entry& table) {
  JobSettings jobs;
  Strings keys{"worker"};
  for_each_job_key(jobs,
                   [&](const char* key, const auto&... /*unused*/) { keys.emplace_back(key); });
  table.allow_only(keys);
  for_each_job_key(jobs, [&](const char* key, auto& member, const auto& read) {
    if (const auto entry = table.find(key)) member = std::invoke(read, *entry);
  });
  if (jobs.walltime > 0 && jobs.timeout > jobs.walltime)
    tell(Code::kTimeoutBeyondWalltime,
         formatted("{}: this is longer than 'walltime', so the scheduler would end a slow "
                   "replication's whole job first, and it would run again in vain.",
                   table.at("timeout").place()));
  return jobs;
}

Path read_worker(const Entry& entry) {
  if (!is_plain_file(entry.path())) entry.refuse("there is no file {}", entry.path());
  return entry.path();
}

std::vector<DerivedResult> read_formulas(const Entry& table, const Campaign& campaign) {
  const Design& design = campaign.design;
  constexpr std::size_t kMaxDerived = 100;
  std::vector<DerivedResult> derived;
  Strings needed;
  for (const Entry& entry : table.members()) {
    if (derived.size() == kMaxDerived) entry.refuse("the limit is {} derived results", kMaxDerived);
    at_place(entry.place(), [&] { check_name(entry.key()); });
    const Formula formula = entry.choice([](const std::string& text) { return Formula(text); });
    if (formula.names().empty()) entry.refuse("the formula uses no result");
    needed.insert(needed.end(), formula.names().begin(), formula.names().end());
    if (std::ranges::count(needed, entry.key()) > 0)
      entry.refuse(
          "a formula can use only the formulas above it, and this name is used before it is "
          "defined");
    if (std::ranges::count(design.names, entry.key()) > 0)
      entry.refuse("a parameter has this name; choose another");
    if (std::ranges::count(campaign.each, entry.key(), &DerivedResult::name) > 0)
      entry.refuse("[each] has this name too; choose another");
    derived.push_back({entry.key(), entry.text()});
  }
  return derived;
}

void check_image_rule(const Entry& table, const Settings& stop, const Campaign& campaign) {
  const auto is_it = [&](const Output& output) {
    return output.file == stop.text("image") &&
           (output.merge == Merge::kPool || output.merge == Merge::kSum ||
            output.merge == Merge::kMean);
  };
  if (std::ranges::none_of(campaign.outputs, is_it))
    table.at("image").refuse(
        R"(name the file of an output that is merged as "pool", "sum" or "mean")");
  if (!stop.has("relative_error")) table.refuse("give a 'relative_error' for the image");
  if (stop.real("above", 0) >= 1)
    table.at("above").refuse("this is a fraction of the maximum: write 0.5 for half");
}

Settings read_stop(const Entry& table, const Campaign& campaign) {
  Settings stop = read_stop_settings(table);
  if (stop.has("above") && !stop.has("image")) table.at("above").refuse("this goes with 'image'");
  if (stop.has("first_to_finish")) {
    if (stop.values.size() > 1) table.refuse("'first_to_finish' goes with no other key");
    for (std::uint64_t point = 0; point < campaign.design.points.size(); ++point)
      table.at("first_to_finish").count(1, campaign.replications_at({point}));
  } else if (stop.has("image")) {
    check_image_rule(table, stop, campaign);
  } else if (stop.list("result").empty() ||
             !(stop.has("relative_error") || stop.has("absolute_error"))) {
    table.refuse("give a 'result', and a 'relative_error' or an 'absolute_error' for it");
  }
  if (stop.real("relative_error", 0) >= 1)
    table.at("relative_error").refuse("this is a fraction: write 0.05 for 5%");
  if (stop.has("min_replications")) table.at("min_replications").count(2, kMaxStatuses);
  if (!stop.has("first_to_finish")) stop.values.emplace(kStopRuleKey, Strings{"2"});
  return stop;
}

/// A number, or the name of the parameter that holds each point's.
void read_replications(const Entry& entry, Campaign& campaign) {
  if (!entry.is_text() || entry.text().empty() || is_digit(entry.text().front())) {
    campaign.replications = entry.count(1, kMaxStatuses);
    return;
  }
  const Design& design = campaign.design;
  const std::size_t index = design.index_of(campaign.count_parameter = entry.text());
  if (index == design.names.size())
    entry.refuse("{} is neither a count nor a parameter{}", quote(entry.text()),
                 design.names.empty() ? "" : "; " + suggest(entry.text(), design.names));
  for (std::uint64_t point = 0; point < design.points.size(); ++point) {
    const std::uint64_t count = campaign.replications_at({point});
    const std::string& text = design.points[point][index].text;
    if (count == 0 || count > kMaxStatuses ||
        !is_among(text, {formatted("{}", count), formatted("{}.0", count)}))
      entry.refuse("at point {}, {} is {}, and no count from 1 to {}", point, quote(entry.text()),
                   quote(text), kMaxStatuses);
    campaign.replications = std::max(campaign.replications, count);
  }
}

/// The profile gives the defaults, and the campaign's own tables change them.
void read_conditions(const Entry& top, const Profile& profile, CampaignFile& file) {
  Campaign& campaign = file.campaign;
  campaign.simulator = profile.name;
  campaign.version_pattern = profile.version_pattern;
  if (const auto table = top.find("streams")) {
    read_streams(*table, profile, file);
  } else {
    campaign.streams.series = make_series(profile.generator);
    campaign.streams.format = profile.format;
  }
  campaign.streams.at_best = profile.status_at_best;
  if (top.find("simulator")) {
    campaign.seeds = profile.seeds;
    campaign.proof = profile.proof;
  }
  if (const auto table = top.find("seeds")) {
    campaign.seeds = read_seeds(*table, profile.seeds);
    for (const Entry& entry : table->members()) file.stated_seed_keys.push_back(entry.key());
  }
  campaign.environment.variables = profile.environment;
  if (const auto table = top.find("environment"))
    read_variables(*table, campaign.environment.variables);
  campaign.success = profile.success;
  if (const auto table = top.find("success")) {
    read_success(*table, campaign.success, {"may_fail"});
    if (const auto entry = table->find("may_fail")) {
      campaign.may_fail = entry->real();
      if (!(campaign.may_fail >= 0 && campaign.may_fail <= 1))
        entry->refuse("this is a fraction: write 0.05 for 5%");
    }
  }
}

void check_size(const Campaign& campaign, const Entry& top) {
  std::uint64_t total = 0;
  for (std::uint64_t point = 0; point < campaign.design.points.size(); ++point)
    total += campaign.replications_at({point});
  if (total > kMaxStatuses) {
    top.at("replications")
        .refuse("at {} points this makes {} in all, and the limit is {}",
                campaign.design.points.size(), total, kMaxStatuses);
  }
  if (campaign.jobs.size != 0 && total > campaign.jobs.size * kMaxJobs) {
    top.at("jobs").at("size").refuse("this makes more than {} jobs, the limit; raise it", kMaxJobs);
  }
}

}  // namespace

CampaignFile read_campaign(const Path& path, const std::vector<SettingsTable>& backends) {
  const Entry top = Entry::read(path);
  if (const auto version = top.find("version")) {
    require_version(path.string(), version->count(1, UINT32_MAX), kCampaignVersion);
  }
  Strings keys{"version", "name",        "replications", "command", "files",   "templates",
               "streams", "parameters",  "jobs",         "outputs", "stop",    "simulator",
               "seeds",   "environment", "success",      "each",    "derived", "labels"};
  for (const SettingsTable& backend : backends) keys.emplace_back(backend.name);
  top.allow_only(keys);

  CampaignFile file;
  Campaign& campaign = file.campaign;
  campaign.name = top.at("name").text();
  at_place(top.at("name").place(), [&] { check_name(campaign.name); });
  const Profile profile =
      top.find("simulator") ? top.at("simulator").choice(find_profile) : Profile();
  read_conditions(top, profile, file);
  if (const auto table = top.find("parameters")) {
    campaign.design = read_design(*table);
    file.was = read_former_values(*table, campaign.design);
  }
  read_replications(top.at("replications"), campaign);
  if (const auto table = top.find("jobs")) {
    campaign.jobs = read_jobs(*table);
    if (const auto worker = table->find("worker")) file.worker = read_worker(*worker);
  }

  campaign.outputs = read_outputs(top.find("outputs"), profile.table);
  if (const auto table = top.find("each")) campaign.each = read_formulas(*table, campaign);
  if (const auto table = top.find("derived")) campaign.derived = read_formulas(*table, campaign);
  if (const auto table = top.find("labels")) {
    for (const Entry& entry : table->members()) campaign.labels[entry.key()] = entry.text();
  }
  if (campaign.jobs.gpus > 0 && campaign.environment.variables.contains("CUDA_VISIBLE_DEVICES"))
    top.at("jobs").at("gpus").refuse(
        "each job gets a CUDA_VISIBLE_DEVICES of its own; leave that out of [environment]");
  if (const auto table = top.find("stop")) campaign.stop = read_stop(*table, campaign);
  for (const SettingsTable& backend : backends) {
    if (const auto table = top.find(backend.name))
      campaign.backends.emplace(backend.name, read_settings(*table, backend.keys));
  }
  check_size(campaign, top);
  // Such a simulator prints its commas because of the locale, which must then stay.
  campaign.environment.sets_numeric_locale = std::ranges::none_of(
      campaign.outputs,
      [](const Output& output) { return output.reading.decimal == Decimal::kComma; });
  read_inputs(top, profile.input_options, file);
  read_converters(top, file);
  const Mentions mentions(file);
  settle_seeds(top, profile, mentions, file);
  settle_parameters(top, mentions, campaign);
  return file;
}

}  // namespace mrip
