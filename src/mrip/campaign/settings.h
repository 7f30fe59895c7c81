// The keys of a back end, a merger or [stop]. They travel through plan.json as text, and were
// checked against their rules when the campaign was read, so the code that uses one just asks for
// it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "mrip/base/system/signals.h"
#include "mrip/base/text/text.h"

namespace mrip {

class Entry;

struct KeyRule {
  /// With kNamed, it is a table, and each value is kept after its name.
  enum Arity { kOne, kList, kNamed };

  std::string_view name;
  /// Checks one value, and gives the text that is kept; see value_readers.h.
  std::string (*read)(const Entry&);
  Arity arity = kOne;
  std::vector<std::string_view> choices{};
};

/// A key that is declared once, with the type that its users get.
template <class T>
struct Key {
  std::string_view name;
  std::string (*read)(const Entry&);

  KeyRule rule() const {
    return {name, read, std::is_same_v<T, Strings> ? KeyRule::kList : KeyRule::kOne};
  }
};

/// A table of the campaign file that a later stage defines.
struct SettingsTable {
  std::string_view name;
  std::vector<KeyRule> keys;
};

struct Settings {
  std::map<std::string, Strings, std::less<>> values;

  bool has(std::string_view key) const { return values.contains(key); }
  Strings list(std::string_view key) const;
  std::string text(std::string_view key, std::string_view fallback = "") const;
  /// A count, or a size in bytes.
  std::uint64_t count(std::string_view key, std::uint64_t fallback) const;
  /// A number, or a duration in seconds.
  double real(std::string_view key, double fallback) const;

  template <class T>
  bool has(Key<T> key) const {
    return has(key.name);
  }
  Strings list(Key<Strings> key) const { return list(key.name); }
  std::string text(Key<std::string> key, std::string_view fallback = "") const {
    return text(key.name, fallback);
  }
  std::uint64_t count(Key<std::uint64_t> key, std::uint64_t fallback) const {
    return count(key.name, fallback);
  }
  Seconds duration(Key<Seconds> key, Seconds fallback) const {
    return Seconds(real(key.name, fallback.count()));
  }
  bool is_on(Key<bool> key) const { return text(key.name) == "true"; }
};

}  // namespace mrip
