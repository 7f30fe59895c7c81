// What mrip has to say of a study, as data. The codes and all words are in diagnostics.inc.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/names.h"
#include "mrip/base/text/text.h"
#include "mrip/campaign/ids.h"

namespace mrip {

enum class Code {
#define MRIP_DIAGNOSTIC(value, code, severity, place, words) value,
#include "mrip/campaign/diagnostics.inc"
#undef MRIP_DIAGNOSTIC
};

enum class Severity { kNote, kWarning, kGrave };
inline constexpr Names<Severity, 3> kSeverities{"note", "warning", "grave"};

struct Diagnostic {
  Code code;
  Strings facts{};
  Strings results{};
  Points points{};
  /// Hosts, paths and quoted output, which are shown but never stored.
  std::string aside{};
  /// False in a study of one point, where naming it says nothing.
  bool names_points = true;

  std::string_view code_name() const;
  Severity severity() const;
  bool is_stored() const;
  std::string message() const;
  std::string message_with_aside() const { return message() + aside; }
};

/// While it lives, it hears what `tell` and `warn` are given, in place of any earlier one.
class Audience {
 public:
  explicit Audience(std::function<void(const Diagnostic&)> listener);
  Audience(const Audience&) = delete;
  Audience& operator=(const Audience&) = delete;
  ~Audience();

 private:
  friend void tell(Code code, std::string words);
  std::function<void(const Diagnostic&)> listener_;
  const Audience* earlier_;
};

/// For what comes up while a campaign is read, planned and run. Without an audience it is dropped.
void tell(Code code, std::string words);

class Diagnostics {
 public:
  explicit Diagnostics(bool names_points = true) : names_points_(names_points) {}

  /// One with the code and the facts of an earlier one joins that.
  void add(Diagnostic diagnostic);
  /// The gravest first. Each code has a few entries at most, so none can crowd out another: its
  /// last then takes in the results and points of the rest, and says how many there are.
  std::vector<Diagnostic> list() const;

 private:
  struct Group {
    Diagnostic diagnostic;
    std::set<std::string> results{};
    std::uint64_t others = 0;
  };
  bool names_points_;
  std::map<Code, std::vector<Group>> groups_;
};

}  // namespace mrip
