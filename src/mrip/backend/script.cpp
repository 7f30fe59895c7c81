#include "mrip/backend/script.h"

#include <cmath>
#include <kainjow/mustache.hpp>

#include "mrip/base/error.h"
#include "mrip/base/text/quoting.h"

namespace mrip {
namespace {

namespace mustache = kainjow::mustache;

std::string_view built_in_template(std::string_view name) {
  static const std::map<std::string_view, std::string_view> templates{
#include "embedded_templates.inc"
#include "mrip/backend/kinds.h"
  };
  return templates.at(name);
}

/// Drops the line break after a section tag that stands alone, which this Mustache would keep.
std::string without_tag_lines(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const std::string_view tag = trim(line);
    const bool alone =
        (tag.starts_with("{{#") || tag.starts_with("{{^") || tag.starts_with("{{/")) &&
        tag.find("}}") == tag.size() - 2;
    result += alone ? std::string(tag) : std::string(line) + '\n';
  }
  return result;
}

std::string render(std::string_view text, const ScriptValues& values) {
  mustache::data data;
  for (const auto& [name, value] : values.texts) {
    if (!value.empty()) data.set(name, value);
  }
  for (const auto& [name, items] : values.lists)
    data.set(name, mustache::list(items.begin(), items.end()));
  mustache::mustache parsed(without_tag_lines(text));
  if (!parsed.is_valid())
    throw InputError("the template is not valid Mustache: {}", parsed.error_message());
  parsed.set_custom_escape([](const std::string& value) { return value; });
  return parsed.render(data);
}

std::string clock_time(double seconds) {
  const auto whole = static_cast<std::uint64_t>(std::ceil(seconds));
  return formatted("{:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

ScriptValues script_values(const Bundle& bundle, const Batch& batch, const Settings& settings,
                           std::string_view worker, std::string_view task) {
  const JobSettings& jobs = bundle.campaign().jobs;
  std::string run = formatted(R"({} run --bundle "$bundle" --batch {})", worker, batch.number);
  if (!task.empty()) run += formatted(" --task {}", task);
  if (settings.has(kScratchKey)) run += " --scratch " + shell_word(settings.text(kScratchKey));
  const std::string prologue = join(settings.list(kPrologueKey), "\n");

  ScriptValues values{{
      {"name", job_name(bundle.campaign().name)},
      {"batch", std::to_string(batch.number)},
      {"tasks", std::to_string(batch.jobs.size())},
      {"last_task", std::to_string(batch.jobs.size() - 1)},
      {"cpus", std::to_string(jobs.cpus)},
      {"several_cpus", jobs.cpus > 1 ? "yes" : ""},
      {"gpus", jobs.gpus == 0 ? "" : std::to_string(jobs.gpus)},
      {"walltime_seconds", jobs.walltime == 0 ? "" : formatted("{:.0f}", std::ceil(jobs.walltime))},
      {"memory_mb", jobs.memory == 0 ? "" : std::to_string(((jobs.memory - 1) >> 20U) + 1)},
      {"walltime", jobs.walltime == 0 ? "" : clock_time(jobs.walltime)},
      {"log", bundle.relative(bundle.log_of(batch.number))},
      {"shell", prologue.empty() ? "/bin/sh" : "/bin/bash"},
      {"prologue", prologue},
      {"run", run},
      {"find_bundle", std::string(trim(built_in_template("find-bundle.sh")))},
  }};
  values.texts["setup"] = trim(render_script("setup.sh", values));
  return values;
}

std::string render_script(std::string_view name, const ScriptValues& values,
                          const Settings& settings) {
  if (!settings.has(kTemplateKey)) return render(built_in_template(name), values);
  std::string script = render(settings.text(kTemplateKey), values);
  // A description of jobs names the script that runs them.
  const std::string needed = name.ends_with(".jdl")
                                 ? "input_sandbox"
                                 : (values.texts.contains("script") ? "script" : "run");
  if (script.find(values.texts.at(needed)) == std::string::npos) {
    throw InputError("the site's template must use {{{{{}}}}}; start from templates/{}", needed,
                     name);
  }
  return script;
}

std::string job_name(std::string_view campaign) {
  std::string name = is_letter(campaign.front()) ? "" : "mrip-";
  for (const char& c : campaign) name += is_made_of({&c, 1}, "._-") ? c : '_';
  return replace_all(name.substr(0, 15), "_PARAM", "_param");  // gLite would fill that in
}

}  // namespace mrip
