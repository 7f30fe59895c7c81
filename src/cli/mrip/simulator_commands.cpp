// mrip init | simulators
#include "command.h"
#include "mrip/backend/backend.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/base/text/quoting.h"
#include "mrip/campaign/profile.h"

namespace mrip::cli {
namespace {

void build_starter(const Profile& profile, const Path& folder) {
  if (profile.build.empty()) return;
  const Reply reply = ask({profile.build, folder});
  if (!reply.status.ok())
    throw Error(
        "the files are written, but their program could not be built:\n{}\nInstall {}, and then "
        "run this in that folder: {}",
        reply.complaint(), profile.title, shell_command(profile.build));
}

std::string_view starter_caveat(Profile::Evidence evidence) {
  if (evidence == Profile::Evidence::kRun) return "";
  return evidence == Profile::Evidence::kTried
             ? " It is an outline: add your model as its comments say."
             : " It is an outline that was never run with the real program: add your model as its "
               "comments say.";
}

int init(const Arguments& arguments) {
  const Profile profile =
      arguments.has("--simulator")
          ? at_place("--simulator", [&] { return find_profile(arguments.text("--simulator")); })
          : Profile{.title = "a toy simulator", .starter = built_in_example("starter")};
  if (!profile.starter.contains("campaign.toml"))
    throw InputError("the profile {} has no campaign.toml in its [starter]", profile.name);
  const Path folder = arguments.has("DIR") ? arguments.path("DIR") : "";
  for (const auto& [name, text] : profile.starter) {
    if (path_exists(folder / name))
      throw InputError("{} exists already; name another folder", folder / name);
  }
  for (const auto& [name, text] : profile.starter) {
    make_folders((folder / name).parent_path());
    write_file(folder / name, text, text.starts_with("#!") ? kExecutableMode : kPlainMode);
  }
  build_starter(profile, folder);
  const std::string_view caveat = profile.name.empty() ? "" : starter_caveat(profile.evidence);
  print(formatted("Wrote {0} for {1}.{2}\nNext: mrip check {0}, then mrip run {0} --out {3}\n",
                  shell_word((folder / "campaign.toml").string()), profile.title, caveat,
                  shell_word((folder / "out").string())));
  return 0;
}

/// The best that a campaign can get, which is also what its starter does.
Guarantee best_guarantee(const Profile& profile) {
  return profile.status_setting.empty() ? profile.seeds.guarantee : profile.status_at_best;
}

Json profile_to_json(const Profile& profile) {
  const SeedScheme& scheme = profile.seeds.scheme;
  Json seeds{{"setting", profile.seed_setting},
             {"min", scheme.min},
             {"max", natural_to_json(scheme.max)},
             {"count", profile.seeds.count},
             {"stride", scheme.stride},
             {"order", kSeedOrders[scheme.order]},
             {"from_status", profile.seeds.are_status},
             {"guarantee", guarantee_name(profile.seeds.guarantee)}};
  const Json status{{"setting", profile.status_setting},
                    {"generator", profile.generator},
                    {"format", profile.format},
                    {"guarantee", guarantee_name(profile.status_at_best)}};
  return {{"name", profile.name},
          {"title", profile.title},
          {"aliases", profile.aliases},
          {"evidence", Profile::kEvidence[profile.evidence]},
          {"guarantee", guarantee_name(best_guarantee(profile))},
          {"seeds", seeds},
          {"status", profile.status_setting.empty() ? Json() : status},
          {"environment", profile.environment},
          {"traps", profile.traps}};
}

constexpr Names<Profile::Evidence, 4> kEvidenceWords{
    "run for real", "tried once, outside the tests", "read from its source",
    "read from its manual"};

std::string profile_text(const Profile& profile) {
  const Seeds& seeds = profile.seeds;
  std::vector<Strings> rows{
      {"seed", profile.seed_setting},
      {"", formatted("{}: {}",
                     seeds.are_status ? "the words of a status of " + profile.generator
                                      : seeds.scheme.string(),
                     guarantee_name(seeds.guarantee))}};
  if (!profile.status_setting.empty())
    rows.insert(rows.end(),
                {{"status", profile.status_setting},
                 {"", formatted("{} in the format {}: {}", profile.generator, profile.format,
                                guarantee_name(profile.status_at_best))}});
  for (const auto& [name, value] : profile.environment)
    rows.push_back({"sets", formatted("{}={}", name, value)});
  for (const std::string& trap : profile.traps) rows.push_back({"beware", trap});
  return formatted("{} ({})\n{}To begin: mrip init DIR --simulator {}\n", profile.title,
                   kEvidenceWords[profile.evidence], aligned(rows), profile.name);
}

int simulators(const Arguments& arguments) {
  const std::vector<Profile> profiles =
      arguments.has("NAME") ? std::vector{find_profile(arguments.text("NAME"))} : all_profiles();
  if (arguments.has("--json")) {
    Json json = Json::array();
    for (const Profile& profile : profiles) json.push_back(profile_to_json(profile));
    print(json_text(json));
  } else if (arguments.has("NAME")) {
    print(profile_text(profiles.front()));
  } else {
    std::vector<Strings> rows{{"name", "simulator", "gets", "disjoint", "the profile was"}};
    for (const Profile& profile : profiles) {
      rows.push_back({profile.name, profile.title,
                      profile.status_setting.empty() ? counted(profile.seeds.count, "seed")
                                                     : "a status or a seed",
                      std::string(guarantee_name(best_guarantee(profile))),
                      std::string(kEvidenceWords[profile.evidence])});
    }
    print(aligned(rows) +
          "For one's settings and traps: mrip simulators NAME. Any other needs only min and max in "
          "[seeds].\n");
  }
  return 0;
}

}  // namespace

std::vector<Command> simulator_commands() {
  return {
      {"init",
       "Write a commented campaign to start from",
       "mrip init demo --simulator lammps",
       {{"DIR", "", "Where (default: here)"},
        {"--simulator", "NAME", "One of 'mrip simulators' (default: a toy that needs nothing)"}},
       init},
      {"simulators",
       "List the simulators that mrip has a profile of",
       "mrip simulators lammps",
       {{"NAME", "", "Show this one's settings and traps"},
        {"--json", "", "Print JSON", Option::Kind::kFlag}},
       simulators}};
}

}  // namespace mrip::cli
