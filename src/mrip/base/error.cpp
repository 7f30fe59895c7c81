#include "mrip/base/error.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <new>
#include <system_error>

namespace mrip {

namespace {

void (*warning_listener)(const std::string&) = nullptr;

}  // namespace

void warn(const std::string& words) {
  if (warning_listener != nullptr) warning_listener(words);
}

void send_warnings_to(void (*listener)(const std::string&)) { warning_listener = listener; }

std::string system_reason() { return std::generic_category().message(errno); }

void require_version(std::string_view what, std::uint64_t found, std::uint64_t newest_known) {
  if (found == 0) throw InputError("{} has no valid format version", what);
  if (found > newest_known) {
    throw InputError(
        "{} has format version {}, but this mrip reads up to version {}; use a newer mrip", what,
        found, newest_known);
  }
}

int report_current_exception(std::string_view program) {
  try {
    throw;
  } catch (const InputError& error) {
    note(formatted("{}: {}", program, error.what()));
    return 2;
  } catch (const std::bad_alloc&) {
    note(formatted("{}: out of memory", program));
  } catch (const std::exception& error) {
    note(formatted("{}: {}", program, error.what()));
  }
  return 1;
}

void note(std::string_view line) {
  // A progress bar may stand on the line.
  const std::string text = formatted("{}{}\n", isatty(STDERR_FILENO) != 0 ? "\r\x1B[K" : "", line);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

}  // namespace mrip
