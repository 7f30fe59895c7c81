#include "mrip/collect/text/occurrences.h"

#include <algorithm>

#include "mrip/base/error.h"

namespace mrip {

bool Occurrences::is_listed(std::string_view name) const {
  return std::ranges::find(wanted, name) != wanted.end();
}

void Occurrences::add(std::string_view name, const Number& number, std::string_view unit,
                      bool in_table) {
  if (!wanted.empty() && !is_listed(name)) return;
  try {
    all.push_back({{std::string(name), number.finite_value(), std::string(unit)}, in_table});
  } catch (const InputError& error) {
    add_fault(name, error.what());
  }
}

void Occurrences::add_fault(std::string_view name, std::string_view fault) {
  if (!wanted.empty() && !is_listed(name)) return;
  all.push_back(
      {{.name = std::string(name), .fault = formatted("line {}: {}", line, fault)}, false});
}

}  // namespace mrip
