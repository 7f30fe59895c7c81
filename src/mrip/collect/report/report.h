// report.html: one page with no script and no link to anything outside it. Its size is bounded
// whatever the campaign's, since every chart is drawn from a summary of its data.
#pragma once

#include <string>
#include <vector>

#include "mrip/bundle/record_index.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/collect/report/figures.h"
#include "mrip/collect/summary.h"

namespace mrip {

std::string report_html(const RecordIndex& records, const Summary& summary, const Figures& figures);

}  // namespace mrip
