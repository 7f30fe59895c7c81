#include "mrip/status/generator.h"

#include <algorithm>

#include "mrip/base/numbers/bytes.h"
#include "mrip/status/engine_generator.h"

namespace mrip {
namespace {

using Registered = std::shared_ptr<const Generator>;

const GeneratorList& generators() {
  static const GeneratorList all = [] {
    GeneratorList list;
#define MRIP_GENERATORS(file) std::ranges::move(file##_generators(), std::back_inserter(list));
#include "mrip/status/generators/list.inc"
#undef MRIP_GENERATORS
    return list;
  }();
  return all;
}

}  // namespace

std::vector<std::uint64_t> Stream::draws(std::size_t count) {
  std::vector<std::uint64_t> values(count);
  fill(values);
  return values;
}

std::string Stream::bytes(std::size_t draws) {
  const std::size_t width = bits() / 8;
  std::string bytes(draws * width + 8, '\0');
  std::size_t end = 0;
  for (std::uint64_t draw : this->draws(draws)) {
    draw >>= bits() % 8;
    std::memcpy(&bytes[end], &draw, 8);
    end += width;
  }
  bytes.resize(end);
  return bytes;
}

Strings generator_names() {
  Strings names;
  for (const Registered& generator : generators()) names.push_back(generator->facts().name);
  return names;
}

const Generator& find_generator(std::string_view name) {
  const std::string wanted = to_lower(name);
  for (const Registered& generator : generators()) {
    const Generator::Facts& facts = generator->facts();
    if (facts.name == wanted || (!facts.alias.empty() && facts.alias == wanted)) return *generator;
  }
  throw InputError("unknown generator {}; {}", quote(name), suggest(name, generator_names()));
}

}  // namespace mrip
