// The summary for people: a table with no more digits than the errors allow.
#pragma once

#include <string>

#include "mrip/collect/summary.h"
#include "mrip/stats/estimate_text.h"

namespace mrip {

std::string summary_text(const Plan& plan, const Summary& summary);

/// Both start with a row of headings.
std::vector<Strings> estimate_rows(const Plan& plan, const Summary& summary);
std::vector<Strings> difference_rows(const Plan& plan, const Summary& summary);

}  // namespace mrip
