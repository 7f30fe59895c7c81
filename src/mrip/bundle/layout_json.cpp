#include "mrip/bundle/layout_json.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/text/json.h"

namespace mrip {

bool is_plain(const Layout& layout) {
  return layout.tiles().size() == 1 && layout.cuts().size() == 1 && layout.lists_all_in_order();
}

Json layout_to_json(const Layout& layout) {
  Json json;
  for (const Layout::Tile& tile : layout.tiles())
    json["tiles"].push_back({{"points", Points::of(tile.points).string()},
                             {"replications", RangeSet(tile.replications).string()}});
  for (const Layout::Cut& cut : layout.cuts())
    json["cuts"].push_back(
        {{"begin", cut.serials.begin}, {"end", cut.serials.end}, {"size", cut.job_size}});
  for (const Point point : layout.listed()) json["listed"].push_back(point.value);
  return json;
}

Layout layout_from_json(const Json& plan, const Campaign& campaign) {
  Layout layout(campaign.jobs.size, campaign.streams.common);
  const Points all({0, campaign.design.points.size()});
  const auto require = [](bool condition) {
    if (!condition) throw InputError("its layout does not fit its points and replications");
  };
  if (!plan.contains("layout")) {
    require(campaign.replications > 0);
    layout.grow(all.members(), [&](Point) { return campaign.replications; });
    return layout;
  }
  const Json& json = plan.at("layout");
  for (const Json& tile : json.at("tiles")) {
    const Points points = Points::parse(tile.at("points").get<std::string>());
    require(!points.empty() && points.without(all).empty());
    layout.add_tile(points.members(), Range::parse(tile.at("replications").get<std::string>()));
  }
  std::vector<Layout::Cut> cuts;
  for (const Json& cut : json.at("cuts")) {
    cuts.push_back({{cut.at("begin").get<std::uint64_t>(), cut.at("end").get<std::uint64_t>()},
                    cut.at("size").get<std::uint64_t>()});
    require(cuts.back().job_size > 0 && cuts.back().serials.begin <= cuts.back().serials.end);
  }
  std::vector<Point> listed;
  for (const Json& point : json.at("listed")) listed.push_back({point.get<std::uint64_t>()});
  require(!cuts.empty() && cuts.back().serials.end == layout.total() &&
          layout.point_count() == all.size() && !listed.empty() &&
          Points::of(listed).without(all).empty());
  layout.restore_cuts(std::move(cuts));
  layout.list(std::move(listed));
  return layout;
}

}  // namespace mrip
