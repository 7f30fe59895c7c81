#include "mrip/campaign/profile.h"

#include <algorithm>
#include <map>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/campaign/conditions_reader.h"
#include "mrip/campaign/seeds_reader.h"
#include "mrip/status/generator.h"
#include "mrip/status/status_writer.h"

namespace mrip {
namespace {

constexpr std::uint64_t kProfileVersion = 1;

std::string text_or(const Entry& table, std::string_view key, const std::string& fallback = "") {
  return table.find(key) ? table.at(key).text() : fallback;
}

Strings texts_at(const Entry& table, std::string_view key) {
  Strings texts;
  for (const Entry& item : table.items_at(key)) texts.push_back(item.text());
  return texts;
}

void read_profile_seeds(const Entry& table, Profile& profile) {
  profile.seeds =
      read_seeds(table, {}, {"setting", "guarantee", "from_status", "adds_rank", "option"});
  profile.seed_setting = text_or(table, "setting");
  profile.seed_option = text_or(table, "option");
  if (const auto entry = table.find("guarantee"))
    profile.seeds.guarantee = entry->choice(parse_guarantee);
  if (const auto entry = table.find("from_status")) profile.seeds.are_status = entry->boolean();
  if (const auto entry = table.find("adds_rank")) profile.adds_rank = entry->boolean();
}

void read_profile_streams(const Entry& table, Profile& profile) {
  table.allow_only(
      {"setting", "generator", "format", "guarantee", "wide_spacing", "wide_spacing_for"});
  profile.wide_spacing_for = texts_at(table, "wide_spacing_for");
  if (!profile.wide_spacing_for.empty())
    profile.wide_spacing = table.at("wide_spacing").integer_text();
  profile.status_setting = text_or(table, "setting");
  profile.generator = text_or(table, "generator", profile.generator);
  profile.format = text_or(table, "format", profile.format);
  if (const auto entry = table.find("guarantee"))
    profile.status_at_best = entry->choice(parse_guarantee);
  at_place(table.place(), [&] {
    find_status_writer(find_generator(profile.generator).facts().name, profile.format);
  });
}

Proof read_proof(const Entry& table) {
  table.allow_only({"require", "forbid", "consecutive_risk"});
  Proof proof{.consecutive_risk = text_or(table, "consecutive_risk")};
  for (const Entry& item : table.items_at("require")) proof.require.push_back(read_pattern(item));
  for (const Entry& item : table.items_at("forbid")) proof.forbid.push_back(read_pattern(item));
  return proof;
}

const std::map<std::string, std::string>& built_in_texts() {
  static const std::map<std::string, std::string> texts{
#include "embedded_profiles.inc"
  };
  return texts;
}

Profile read_profile(const Path& file, const Entry& top) {
  if (const auto version = top.find("version"))
    require_version(file.string(), version->count(1, UINT32_MAX), kProfileVersion);
  top.allow_only({"version", "title", "aliases", "evidence", "traps", "input_options",
                  "version_pattern", "build", "seeds", "streams", "environment", "success",
                  "guarantee", "outputs", "starter"});
  Profile profile{.name = file.stem().string(),
                  .aliases = texts_at(top, "aliases"),
                  .title = text_or(top, "title", file.stem().string()),
                  .traps = texts_at(top, "traps"),
                  .input_options = texts_at(top, "input_options"),
                  .build = texts_at(top, "build")};
  if (const auto entry = top.find("evidence"))
    profile.evidence = entry->choice([](auto word) { return Profile::kEvidence.parse(word); });
  if (const auto entry = top.find("version_pattern"))
    profile.version_pattern = read_pattern(*entry);
  read_profile_seeds(top.at("seeds"), profile);
  if (const auto table = top.find("streams")) read_profile_streams(*table, profile);
  if (const auto table = top.find("environment")) read_variables(*table, profile.environment);
  if (const auto table = top.find("success")) read_success(*table, profile.success);
  if (const auto table = top.find("guarantee")) profile.proof = read_proof(*table);
  if (const auto table = top.find("outputs")) {
    table->allow_only({"table"});
    profile.table = table->at("table").value().text;
    at_place(table->place(), [&] { TableChoice::parse(profile.table); });
  }
  if (!top.find("starter")) profile.starter = built_in_example(profile.name);
  for (const Entry& entry :
       top.find("starter") ? top.at("starter").members() : std::vector<Entry>()) {
    if (!stays_inside(entry.key())) entry.refuse("a starter's file must lie inside its folder");
    profile.starter[entry.key()] = entry.text();
  }
  return profile;
}

std::string plain_name(std::string_view name) {
  std::string plain = to_lower(name);
  std::erase_if(plain, [](char c) { return c == '-' || c == '_' || c == ' '; });
  return plain;
}

/// Later ones win.
std::vector<Path> site_profile_files() {
  std::vector<Path> files = list_folder(sibling_program("..") / "share/mrip/profiles");
  const std::string folders = environment_variable("MRIP_PROFILES");
  auto names = split(folders, ':');
  std::ranges::reverse(names);
  for (const std::string_view name : names) {
    if (name.empty()) continue;
    if (!is_folder(std::string(name)))
      throw InputError("MRIP_PROFILES names {}, which is no folder", quote(name));
    std::ranges::move(list_folder(std::string(name)), std::back_inserter(files));
  }
  std::erase_if(files, [](const Path& file) { return file.extension() != ".toml"; });
  return files;
}

}  // namespace

std::map<std::string, std::string> built_in_example(const std::string& name) {
  static const std::map<std::string, std::string> all{
#include "embedded_examples.inc"
  };
  std::map<std::string, std::string> files;
  for (const auto& [path, text] : all) {
    if (path.starts_with(name + '/')) files[path.substr(name.size() + 1)] = text;
  }
  return files;
}

std::optional<Profile> built_in_profile(const std::string& name) {
  const auto found = built_in_texts().find(name + ".toml");
  if (found == built_in_texts().end()) return std::nullopt;
  return read_profile(found->first, Entry::parse(found->first, found->second));
}

std::vector<Profile> all_profiles() {
  std::map<std::string, Profile> by_name;
  const auto add = [&](const Profile& profile) { by_name[plain_name(profile.name)] = profile; };
  for (const auto& [name, text] : built_in_texts())
    add(read_profile(name, Entry::parse(name, text)));
  for (const Path& file : site_profile_files()) add(read_profile(file, Entry::read(file)));
  std::vector<Profile> profiles;
  profiles.reserve(by_name.size());
  for (auto& [name, profile] : by_name) profiles.push_back(std::move(profile));
  return profiles;
}

Profile find_profile(std::string_view name) {
  Strings names;
  std::optional<Profile> by_alias;
  const auto is_it = [&](const std::string& other) {
    return plain_name(other) == plain_name(name);
  };
  for (const Profile& profile : all_profiles()) {
    if (is_it(profile.name)) return profile;
    if (std::ranges::any_of(profile.aliases, is_it)) by_alias = profile;
    names.push_back(profile.name);
  }
  if (by_alias) return *by_alias;
  throw InputError(
      "there is no profile {}; {}\nAny other simulator needs only its range of seeds, as min and "
      "max in [seeds].",
      quote(name), suggest(name, names));
}

}  // namespace mrip
