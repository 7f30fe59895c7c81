#include "mrip/campaign/value_readers.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/campaign/entry.h"
#include "mrip/status/series.h"

namespace mrip::value {

std::string text(const Entry& entry) { return entry.value().text; }

std::string line(const Entry& entry) {
  std::string given = entry.text();
  if (given.empty() || std::ranges::any_of(given, is_control))
    entry.refuse("this must be one line of text");
  return given;
}

std::string word(const Entry& entry) {
  std::string given = text(entry);
  if (!is_made_of(given, "._-@:/,+") || given.front() == '-') {
    entry.refuse("{} may have only letters, digits and ._-@:/,+ and cannot start with -",
                 quote(given));
  }
  return given;
}

std::string count(const Entry& entry) { return std::to_string(entry.count(1, kMaxStatuses)); }
std::string duration(const Entry& entry) { return formatted("{}", entry.duration()); }
std::string size(const Entry& entry) { return std::to_string(entry.size()); }
std::string contents(const Entry& entry) {
  const Path path = entry.path();
  return at_place(entry.place(), [&] { return read_text_file(path, 1U << 20U); });
}

std::string existing_file(const Entry& entry) {
  if (!path_exists(entry.path())) entry.refuse("there is no file {}", entry.path());
  return entry.path().string();
}

std::string real(const Entry& entry) { return formatted("{}", entry.real()); }

std::string positive(const Entry& entry) {
  if (entry.real() <= 0) entry.refuse("this must be above zero");
  return real(entry);
}

std::string boolean(const Entry& entry) { return entry.boolean() ? "true" : "false"; }

}  // namespace mrip::value
