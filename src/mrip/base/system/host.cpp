#include "mrip/base/system/host.h"

#include <sched.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>

#include "mrip/base/files/folder.h"

namespace mrip {

std::string host_name() {
  utsname names{};
  return uname(&names) == 0 ? names.nodename : "unknown";
}

Variables current_variables() {
  Variables variables;
  for (const std::string& entry : current_environment()) {
    if (const auto sign = entry.find('='); sign != std::string::npos)
      variables.emplace(entry.substr(0, sign), entry.substr(sign + 1));
  }
  return variables;
}

void set_numeric_locale(Variables& variables) {
  if (const auto all = variables.extract("LC_ALL"); all && !all.mapped().empty()) {
    std::erase_if(variables, [](const auto& entry) { return entry.first.starts_with("LC_"); });
    variables["LANG"] = all.mapped();
  }
  variables["LC_NUMERIC"] = "C";
}

std::string system_description() {
  constexpr std::string_view kKey = "PRETTY_NAME=";
  const std::string release =
      ::access("/etc/os-release", R_OK) == 0 ? read_text_file("/etc/os-release", 1U << 16U) : "";
  std::string name = "Linux";
  for (const std::string_view line : split(release, '\n')) {
    if (line.starts_with(kKey)) name = replace_all(line.substr(kKey.size()), "\"", "");
  }
  utsname names{};
  return uname(&names) == 0 ? name + ", " + names.machine : name;
}

unsigned usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0)
    return static_cast<unsigned>(CPU_COUNT(&cores));
  return static_cast<unsigned>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
}

std::uint64_t wall_clock_ms() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return static_cast<std::uint64_t>(now / std::chrono::milliseconds(1));
}

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

Strings current_environment() {
  Strings entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.emplace_back(*entry);
  return entries;
}

std::optional<Path> find_program(const std::string& name) {
  return find_program(name, environment_variable("PATH"));
}

std::optional<Path> find_program(const std::string& name, std::string folders) {
  if (folders.empty()) folders = "/usr/local/bin:/usr/bin:/bin";
  for (const std::string_view folder : split(folders, ':')) {
    const Path candidate = Path(folder.begin(), folder.end()) / name;
    // The name itself is not resolved: some programs act by the name that they are called under.
    if (is_executable_file(candidate)) {
      return candidate.is_absolute() ? candidate : absolute_path(candidate.parent_path()) / name;
    }
  }
  return std::nullopt;
}

Path sibling_program(const std::string& name) {
  return absolute_path("/proc/self/exe").parent_path() / name;
}

}  // namespace mrip
