#include "mrip/backend/kinds.h"

#include <algorithm>

namespace mrip {
namespace {

const std::vector<BackendKind>& backend_kinds() {
  static const std::vector<BackendKind> kinds{
#define MRIP_BACKEND(name) name##_kind(),
#include "mrip/backend/list.inc"
#undef MRIP_BACKEND
  };
  return kinds;
}

const BackendKind& backend_named(std::string_view name) {
  const auto kind = std::ranges::find(backend_kinds(), name, &BackendKind::name);
  if (kind == backend_kinds().end())
    throw InputError("unknown back end {}; {}", quote(name), suggest(name, backend_names()));
  return *kind;
}

}  // namespace

Strings backend_names() {
  Strings names;
  for (const BackendKind& kind : backend_kinds()) names.emplace_back(kind.name);
  return names;
}

std::vector<SettingsTable> backend_tables() {
  std::vector<SettingsTable> tables;
  for (const BackendKind& kind : backend_kinds()) {
    tables.push_back({kind.name, kind.keys});
    tables.back().keys.insert(tables.back().keys.begin(),
                              {kPrologueKey.rule(), kScratchKey.rule()});
  }
  return tables;
}

Strings parse_backends(std::string_view text) {
  Strings names;
  for (const std::string_view name : split(text, ',')) {
    if (std::ranges::count(names, trim(name)) > 0)
      throw InputError("{} is named twice", quote(name));
    names.emplace_back(backend_named(trim(name)).name);
  }
  return names;
}

std::unique_ptr<Backend> make_backend(const std::string& name, const Bundle& bundle,
                                      BackendOptions options) {
  return backend_named(name).make(bundle, options);
}

}  // namespace mrip
