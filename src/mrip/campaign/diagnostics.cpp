#include "mrip/campaign/diagnostics.h"

#include <algorithm>
#include <array>
#include <utility>

#include "mrip/base/error.h"
#include "mrip/stats/doubt.h"

namespace mrip {
namespace {

struct DiagnosticKind {
  enum Place { kStored, kShown };
  std::string_view code;
  Severity severity;
  Place place;
  std::string_view words;
};

const DiagnosticKind& kind_of(Code code) {
  static constexpr std::array kKinds{
#define MRIP_DIAGNOSTIC(value, code, severity, place, words) \
  DiagnosticKind{code, Severity::severity, DiagnosticKind::place, words},
#include "mrip/campaign/diagnostics.inc"
#undef MRIP_DIAGNOSTIC
  };
  return kKinds.at(static_cast<std::size_t>(code));
}

const Audience* present_audience = nullptr;

}  // namespace

Audience::Audience(std::function<void(const Diagnostic&)> listener)
    : listener_(std::move(listener)), earlier_(std::exchange(present_audience, this)) {
  send_warnings_to([](const std::string& words) { tell(Code::kSystem, words); });
}

Audience::~Audience() {
  present_audience = earlier_;
  if (earlier_ == nullptr) send_warnings_to(nullptr);
}

void tell(Code code, std::string words) {
  if (present_audience != nullptr) present_audience->listener_({code, {std::move(words)}});
}

std::string_view Diagnostic::code_name() const { return kind_of(code).code; }
Severity Diagnostic::severity() const { return kind_of(code).severity; }
bool Diagnostic::is_stored() const { return kind_of(code).place == DiagnosticKind::kStored; }

std::string Diagnostic::message() const {
  const auto fact = [&](std::size_t i) { return i < facts.size() ? facts[i] : ""; };
  const std::array<std::pair<std::string_view, std::string>, 5> fillings{
      {{"results", some_names(results)},
       {"at", names_points && !points.empty() ? " at point " + points.describe() : ""},
       {"1", fact(0)},
       {"2", fact(1)},
       {"3", fact(2)}}};
  const auto pieces = split(kind_of(code).words, '$');
  std::string text(pieces.front());
  for (const std::string_view piece : std::span(pieces).subspan(1)) {
    for (const auto& [name, filling] : fillings) {
      if (piece.starts_with(name)) text.append(filling).append(piece.substr(name.size()));
    }
  }
  return text + fact(3);
}

void Diagnostics::add(Diagnostic diagnostic) {
  constexpr std::size_t kMostOfOneCode = 10;
  std::vector<Group>& groups = groups_[diagnostic.code];
  auto group = std::ranges::find(groups, diagnostic.facts,
                                 [](const Group& one) { return one.diagnostic.facts; });
  if (group == groups.end() && groups.size() == kMostOfOneCode) {
    ++(--group)->others;
  } else if (group == groups.end()) {
    group = groups.insert(group, {{.code = diagnostic.code,
                                   .facts = diagnostic.facts,
                                   .aside = diagnostic.aside,
                                   .names_points = names_points_}});
  }
  group->diagnostic.points.insert(diagnostic.points);
  for (std::string& result : diagnostic.results) {
    if (group->results.insert(result).second)
      group->diagnostic.results.push_back(std::move(result));
  }
}

std::vector<Diagnostic> Diagnostics::list() const {
  std::vector<Diagnostic> all;
  for (const auto& [code, groups] : groups_) {
    for (const Group& group : groups) {
      Strings& facts = all.emplace_back(group.diagnostic).facts;
      if (group.others == 0) continue;
      facts.resize(3);
      facts.push_back(formatted(" The same goes for {} more, with other figures.", group.others));
    }
  }
  std::ranges::stable_sort(all, std::greater(), &Diagnostic::severity);
  return all;
}

}  // namespace mrip
