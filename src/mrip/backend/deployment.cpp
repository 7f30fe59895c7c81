#include "mrip/backend/deployment.h"

#include <algorithm>
#include <utility>

namespace mrip {

Deployment::Deployment(const Bundle& bundle, BackendOptions options, Surroundings surroundings)
    : bundle_(bundle), options_(options), surroundings_(std::move(surroundings)) {
  options_.is_mixed = bundle.plan().backends.size() > 1;
}

Backend& Deployment::backend(const std::string& name) {
  if (const auto known = backends_.find(name); known != backends_.end()) return *known->second;
  std::unique_ptr<Backend> made = surroundings_.backend(name, bundle_, options_);
  made->set_listener(surroundings_.tell);
  return *(backends_[name] = std::move(made));
}

bool Deployment::runs_here() {
  return std::ranges::all_of(bundle_.plan().backends, [this](const std::string& name) {
    return backend(name).traits().runs_here;
  });
}

Seconds Deployment::fastest_poll() {
  Seconds interval{};
  for (const std::string& name : bundle_.plan().backends)
    interval = std::max(interval, backend(name).traits().fastest_poll);
  return interval;
}

void Deployment::release_all() {
  for (const auto& [name, backend] : backends_) backend->release({}, true);
}

}  // namespace mrip
