// Facts about this machine and this process.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"

namespace mrip {

std::string host_name();
/// "Debian GNU/Linux 12 (bookworm), x86_64".
std::string system_description();

/// The cores that this process may use, which a scheduler may have limited.
unsigned usable_cores();
/// Milliseconds since 1970, for people to read. No result may depend on it.
std::uint64_t wall_clock_ms();

/// Empty if the variable is not set.
std::string environment_variable(const char* name);
/// `NAME=value` entries.
Strings current_environment();

using Variables = std::map<std::string, std::string>;
Variables current_variables();
/// Under a locale with a decimal comma, C's atof reads 1.5 as 1. The rest of the locale stays.
void set_numeric_locale(Variables& variables);

/// Looks a program up in PATH, as a shell would.
std::optional<Path> find_program(const std::string& name);
/// The same in other folders, with colons between them.
std::optional<Path> find_program(const std::string& name, std::string folders);

/// The path of a program that is installed beside the running one.
Path sibling_program(const std::string& name);

}  // namespace mrip
