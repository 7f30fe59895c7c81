// The summary for people: a table with no more digits than the errors allow.
#pragma once

#include <string>

#include "mrip/collect/summary.h"

namespace mrip {

std::string summary_text(const Plan& plan, const Summary& summary);

/// Both start with a row of headings.
std::vector<Strings> estimate_rows(const Plan& plan, const Summary& summary);
std::vector<Strings> difference_rows(const Plan& plan, const Summary& summary);

/// `value` down to the second significant digit of `error`; in full if there is no error.
std::string rounded(double value, double error);

/// Lines of cells, padded so that the columns line up.
std::string aligned(const std::vector<Strings>& rows);

}  // namespace mrip
