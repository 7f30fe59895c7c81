#include "mrip/formats/companions.h"

#include <algorithm>

#include "mrip/base/files/file.h"
#include "mrip/formats/input.h"

namespace mrip {

std::optional<GateName> GateName::parse(const std::string& name) {
  const Path plain = without_gz(name);
  const std::string extension = plain.extension().string();
  std::string stem = plain.string().substr(0, plain.size() - extension.size());
  if (!is_among(to_lower(extension), {".mhd", ".mha", ".nii", ".txt"})) return std::nullopt;
  const auto take_word = [&](std::string_view word) {
    const std::string lower = to_lower(stem);
    const bool has_it =
        lower.ends_with('-' + std::string(word)) || lower.ends_with('_' + std::string(word));
    if (has_it) stem.resize(stem.size() - word.size() - 1);
    return has_it;
  };
  const Part part = take_word("squared")
                        ? Part::kSquared
                        : (take_word("uncertainty") ? Part::kUncertainty : Part::kValue);
  const std::string_view quantity = std::string_view(stem).substr(stem.find_last_of("-_/") + 1);
  const bool is_old = is_among(quantity, {"Dose", "Edep", "DoseToWater", "NbOfHits"}) ||
                      stem.find("-DoseToOtherMaterial_") != std::string::npos;
  if (!is_old && !is_among(quantity, {"dose", "edep", "counts"}) && part == Part::kValue)
    return std::nullopt;
  return GateName{part, stem, extension,
                  !is_old && is_among(quantity, {"dose", "edep", "counts", "energy"})};
}

Strings GateName::names_of(Part other) const {
  if (other == Part::kValue) return {stem + extension};
  const std::string word = other == Part::kSquared ? "Squared" : "Uncertainty";
  if (!is_of_version_10) return {stem + '-' + word + extension};
  return {stem + '_' + to_lower(word) + extension, stem + '-' + to_lower(word) + extension};
}

bool is_gate_quotient(std::string_view name) {
  const auto has = [&](std::string_view word) { return name.find(word) != std::string_view::npos; };
  return (has("-doseAveraged") || has("-trackAveraged")) && !has("-numerator") &&
         !has("-denominator");
}

std::string coda_partner(const std::string& name) {
  if (name.ends_with("index.txt")) return name.substr(0, name.size() - 9) + "chain1.txt";
  const std::size_t at = name.rfind("chain");
  const auto number = at != std::string::npos && name.ends_with(".txt")
                          ? parse_unsigned(name.substr(at + 5, name.size() - at - 9))
                          : std::nullopt;
  return number ? name.substr(0, at) + (*number == 0 ? "index0.txt" : "index.txt") : "";
}

std::string topas_partner(const std::string& name) {
  if (name.ends_with(".bin")) return name + "header";
  return name.ends_with(".binheader") ? name.substr(0, name.size() - 6) : "";
}

Strings results_with_events_of(const std::string& name) {
  return GateName::parse(name) ? Strings{"NumberOfEvents", "events.value"} : Strings();
}

Strings companions_of(const std::string& name, bool is_pooled) {
  Strings names{coda_partner(without_gz(name)), topas_partner(without_gz(name))};
  if (const auto gate = is_pooled ? GateName::parse(name) : std::nullopt) {
    for (const auto part :
         {GateName::Part::kValue, GateName::Part::kSquared, GateName::Part::kUncertainty}) {
      if (part != gate->part) std::ranges::move(gate->names_of(part), std::back_inserter(names));
    }
  }
  std::erase(names, "");
  for (std::size_t i = 0, count = names.size(); i < count && name.ends_with(".gz"); ++i)
    names.push_back(names[i] + ".gz");
  return names;
}

}  // namespace mrip
