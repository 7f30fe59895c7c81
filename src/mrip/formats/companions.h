// Files that belong together, known by their names. The worker keeps an output's companions with
// it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "mrip/base/text/text.h"

namespace mrip {

/// A name such as "out-Dose-Squared.mhd" of GATE 9, or "out_edep_uncertainty.mhd" of GATE 10.
struct GateName {
  enum class Part { kValue, kSquared, kUncertainty };
  Part part;
  /// "out-Dose" and ".mhd".
  std::string stem;
  std::string extension;
  bool is_of_version_10;

  static std::optional<GateName> parse(const std::string& name);
  /// The names that another part may have.
  Strings names_of(Part other) const;
};

/// The results that may hold the events behind an output that does not say them itself. For GATE's
/// images, they are those of its statistics.
Strings results_with_events_of(const std::string& name);

/// An image of LET, which is a quotient.
bool is_gate_quotient(std::string_view name);

/// JAGS's index for a chain, and the first chain for an index; empty for another name.
std::string coda_partner(const std::string& name);
/// TOPAS's .binheader for a .bin, and the reverse; empty for another name.
std::string topas_partner(const std::string& name);

/// GATE's other images are large, and only `pool` needs them.
Strings companions_of(const std::string& name, bool is_pooled);

}  // namespace mrip
