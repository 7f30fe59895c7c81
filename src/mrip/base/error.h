// The two kinds of failure, one for each non-zero exit code. A message names the file, line or
// replication, the cause, and what to do next.
#pragma once

#include <stdexcept>
#include <string>

#include "mrip/base/text/format.h"

namespace mrip {

/// The work failed or is incomplete: exit code 1.
class Error : public std::runtime_error {
 public:
  template <class... Args>
  explicit Error(fmt::format_string<const Args&...> pattern, const Args&... arguments)
      : std::runtime_error(formatted(pattern, arguments...)) {}
};

/// Bad usage or bad input: exit code 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// Runs `action`, and puts `place` (a file, a line, an option) in front of any InputError.
template <class Action>
decltype(auto) at_place(const std::string& place, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError("{}: {}", place, error.what());
  }
}

/// The system's words for `errno`.
std::string system_reason();

/// Refuses a stored format that a later release wrote.
void require_version(std::string_view what, std::uint64_t found, std::uint64_t newest_known);

/// Prints the exception being handled to stderr and returns its exit code.
int report_current_exception(std::string_view program);

/// For the stages that know nothing of diagnostics. It is dropped unless a listener is set.
void warn(const std::string& words);
void send_warnings_to(void (*listener)(const std::string&));

/// For programs. Prints one line to stderr in a single write, so that parallel workers do not mix
/// their lines.
void note(std::string_view line);

}  // namespace mrip
