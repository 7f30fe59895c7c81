#include "command.h"

#include <algorithm>

#include "mrip/backend/kinds.h"
#include "mrip/base/error.h"
#include "mrip/base/numbers/natural.h"
#include "mrip/base/system/host.h"

namespace mrip::cli {

std::optional<std::string> Arguments::find(const std::string& name) const {
  return has(name) ? std::optional(list(name).back()) : std::nullopt;
}

std::string Arguments::text(const std::string& name, std::string_view fallback) const {
  return find(name).value_or(std::string(fallback));
}

std::uint64_t Arguments::count(const std::string& name, std::uint64_t least,
                               std::uint64_t most) const {
  return at_place(name, [&] { return parse_count(text(name), least, most); });
}

Path Arguments::path(const std::string& name) const {
  if (text(name).empty()) throw InputError("{}: the path is empty", name);
  return text(name);
}

RangeSet Arguments::range_of(const RangeSet& available) const {
  if (!has("--range")) return available;
  RangeSet chosen(at_place("--range", [&] { return Range::parse(text("--range")); }));
  if (const RangeSet absent = chosen.without(available); !absent.empty()) {
    throw InputError("--range: the set lacks {}; it has {}", absent.describe(),
                     available.describe());
  }
  return chosen;
}

Path Arguments::database() const {
  if (has("--db")) return path("--db");
  const std::string shared = environment_variable("MRIP_DB");
  return shared.empty() ? "statuses.db" : shared;
}

Strings Arguments::backends(const std::string& option) const {
  return has(option) ? at_place(option, [&] { return parse_backends(text(option)); }) : Strings();
}

std::uint64_t Arguments::workers() const { return has("-j") ? count("-j", 1, 100'000) : 0; }

unsigned Arguments::threads() const {
  return has("-j") ? static_cast<unsigned>(count("-j", 1, 1024)) : usable_cores();
}

Option choice_option(const std::string& name, const std::string& value, const Strings& choices,
                     const std::string& remark, Option::Kind kind) {
  return {name, value, join(choices, ", ") + (remark.empty() ? "" : " (" + remark + ")"), kind,
          choices};
}

Option database_option() {
  return {"--db", "FILE", "The status database (default: $MRIP_DB, else statuses.db)"};
}

Option bundle_argument() { return {"DIR", "", "The bundle", Option::Kind::kRequired}; }

std::vector<Command> all_commands() {
  std::vector<Command> all;
  for (const auto& group :
       {simulator_commands(), campaign_commands(), trial_commands(), job_commands(),
        result_commands(), status_commands(), std::vector{quality_command()}, catalogue_commands(),
        std::vector{stream_command()}, help_commands()}) {
    all.insert(all.end(), group.begin(), group.end());
  }
  return all;
}

void print(std::string_view text) {
  static const File output = File::standard_stream(1);
  output.write(text);
}

}  // namespace mrip::cli
