// Job scripts and descriptions, from the Mustache templates in templates/. Nothing is escaped here:
// each value is quoted, or checked to need none, for the language that it goes into.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "mrip/bundle/batch.h"
#include "mrip/campaign/settings.h"

namespace mrip {

struct ScriptValues {
  /// A section `{{#name}}` is left out if the text is empty.
  std::map<std::string, std::string> texts;
  std::map<std::string, Strings> lists{};
};

/// What every template may use (docs/backends.md). `worker` and `task` are shell text: how to call
/// the worker, and which task it runs, if just one.
ScriptValues script_values(const Bundle& bundle, const Batch& batch, const Settings& settings,
                           std::string_view worker, std::string_view task = "");

inline constexpr std::string_view kWorkerInBundle = R"("$bundle/mrip-worker")";

/// Renders a built-in template, or the site's own if `settings` has one.
std::string render_script(std::string_view name, const ScriptValues& values,
                          const Settings& settings = {});

/// The campaign's name as every scheduler takes it: a letter, then up to 14 of [A-Za-z0-9._-].
std::string job_name(std::string_view campaign);

}  // namespace mrip
