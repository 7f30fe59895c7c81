// The table of back ends. A back end's file defines its entry, and list.inc names it.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "mrip/backend/backend.h"
#include "mrip/campaign/value_readers.h"

namespace mrip {

/// Every back end has these two.
inline constexpr Key<Strings> kPrologueKey{"prologue", value::text};
inline constexpr Key<std::string> kScratchKey{"scratch", value::line};
/// The site's own, in place of the one in templates/.
inline constexpr Key<std::string> kTemplateKey{"template", value::contents};

struct BackendKind {
  /// For --on, and for its table in the campaign file.
  std::string_view name;
  std::vector<KeyRule> keys;
  std::unique_ptr<Backend> (*make)(const Bundle&, BackendOptions);
};

template <class T>
std::unique_ptr<Backend> construct(const Bundle& bundle, BackendOptions options) {
  return std::make_unique<T>(bundle, options);
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): a declaration
#define MRIP_BACKEND(name) BackendKind name##_kind();
#include "mrip/backend/list.inc"
#undef MRIP_BACKEND

Strings backend_names();
/// For read_campaign.
std::vector<SettingsTable> backend_tables();
/// Reads "slurm,ssh". Throws InputError.
Strings parse_backends(std::string_view text);
/// Throws InputError for an unknown name or for settings that cannot work.
std::unique_ptr<Backend> make_backend(const std::string& name, const Bundle& bundle,
                                      BackendOptions options);

}  // namespace mrip
