// report.html: one page with no script and no link to anything outside it. Its size is bounded
// whatever the campaign's, since every chart is drawn from a summary of its data.
#pragma once

#include <string>
#include <vector>

#include "mrip/bundle/survey.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/collect/summary.h"

namespace mrip {

inline constexpr std::size_t kMostPreviews = 12;

struct FilePreview {
  std::uint64_t point;
  std::string file;
  Preview preview;
};

std::string report_html(const Survey& survey, const ResultTable& table, const Summary& summary,
                        const std::vector<FilePreview>& previews);

}  // namespace mrip
