// The charts of a merge, which go into the report and, each as a file, into `merged/figures/`.
#pragma once

#include <string>
#include <vector>

#include "mrip/collect/mergers/merger.h"
#include "mrip/collect/report/result_charts.h"

namespace mrip {

inline constexpr std::size_t kMostPreviews = 12;

struct FilePreview {
  Point point;
  std::string file;
  Preview preview;
};

struct Figures {
  struct OfResult {
    std::string label;
    std::vector<Figure> figures;
  };

  std::vector<OfResult> results;
  /// Of merged files: charts of the tables, and HTML with a slice of each image.
  std::vector<Figure> curves;
  std::string pictures;
};

Figures draw_figures(const Values& values, const Summary& summary,
                     const std::vector<FilePreview>& previews);
void write_figures(const Path& folder, const Figures& figures);

}  // namespace mrip
