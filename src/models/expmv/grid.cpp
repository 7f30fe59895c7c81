#include "grid.h"

#include <numeric>

namespace expmv {
namespace {

constexpr double kHalfSide = 4;

}  // namespace

Grid::Grid(int cells, const Triple& velocity) : cells_(cells), spacing_(2 * kHalfSide / cells) {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    entries_[i] =
        1 / (spacing_ * spacing_) + (i % 2 == 0 ? -1 : 1) * velocity[i / 2] / (2 * spacing_);
    bounds_.has_negative_jumps = bounds_.has_negative_jumps || entries_[i] < 0;
  }
  for (const int x : {1, cells / 2, cells - 1}) {
    for (const int y : {1, cells / 2, cells - 1}) {
      for (const int z : {1, cells / 2, cells - 1}) {
        const Site kind = Grid::site(row_of({x, y, z}));
        bounds_.potential.include(kind.potential);
        bounds_.fastest_rate = std::max(bounds_.fastest_rate, kind.rate);
      }
    }
  }
}

Index Grid::size() const { return row_of({cells_ - 1, cells_ - 1, cells_ - 1}) + 1; }

Grid::Places Grid::places_of(Index row) const {
  const int side = cells_ - 1;
  const int number = static_cast<int>(row);
  return {number / side / side + 1, number / side % side + 1, number % side + 1};
}

Index Grid::row_of(const Places& places) const {
  const int side = cells_ - 1;
  return static_cast<Index>(((places[0] - 1) * side + places[1] - 1) * side + places[2] - 1);
}

std::array<double, 6> Grid::entries_of(const Places& places) const {
  std::array<double, 6> entries = entries_;
  for (std::size_t axis = 0; axis < places.size(); ++axis) {
    if (places[axis] == 1) entries[2 * axis] = 0;
    if (places[axis] == cells_ - 1) entries[2 * axis + 1] = 0;
  }
  return entries;
}

Chain::Site Grid::site(Index row) const {
  // Term by term, so that the potential is exactly 0 inside.
  const std::array<double, 6> entries = entries_of(places_of(row));
  Site site{0, 0};
  for (std::size_t i = 0; i < entries.size(); ++i) {
    site.rate += std::abs(entries[i]);
    site.potential += std::abs(entries[i]) - entries_[i];
  }
  return site;
}

Chain::Jump Grid::jump(Index row, mrip::Random& random) const {
  Places places = places_of(row);
  const std::array<double, 6> entries = entries_of(places);
  std::array<double, 6> reach{};
  std::transform_inclusive_scan(entries.begin(), entries.end(), reach.begin(), std::plus(),
                                [](double entry) { return std::abs(entry); });
  const double drawn = random.uniform() * reach.back();
  const auto choice = static_cast<std::size_t>(
      std::ranges::count_if(reach, [&](double sum) { return sum < drawn; }));
  places[choice / 2] += choice % 2 == 0 ? -1 : 1;
  return {row_of(places), entries[choice] < 0};
}

std::optional<Index> Grid::row_at(const Triple& point) const {
  Places places{};
  for (std::size_t axis = 0; axis < places.size(); ++axis) {
    const double place = (point[axis] + kHalfSide) / spacing_;
    if (std::abs(place - std::round(place)) > 1e-6 || place < 0.5 || place > cells_ - 0.5)
      return std::nullopt;
    places[axis] = static_cast<int>(std::round(place));
  }
  return row_of(places);
}

Field Grid::bump() const {
  const auto at = [grid = *this](Index row) {
    double square = 0;
    for (const int place : grid.places_of(row))
      square += (place * grid.spacing_ - kHalfSide) * (place * grid.spacing_ - kHalfSide);
    return mrip::portable_exp(-square);
  };
  return {at, {0, 1}};
}

Field Grid::inflow(double boundary) const {
  const auto at = [grid = *this, boundary](Index row) {
    const std::array<double, 6> inside = grid.entries_of(grid.places_of(row));
    double lost = 0;
    for (std::size_t i = 0; i < inside.size(); ++i) lost += grid.entries_[i] - inside[i];
    return boundary * lost;
  };
  double most = 0;
  for (const double entry : entries_) most += std::abs(boundary * entry);
  return {at, {-most, most}};
}

bool Grid::leap(Index& row, double duration, mrip::Random& random) const {
  Places places = places_of(row);
  for (std::size_t axis = 0; axis < places.size(); ++axis) {
    if (!leap_along(axis, places[axis], duration, random)) return false;
  }
  row = row_of(places);
  return true;
}

// The axes are independent. In any stretch of time, the numbers of steps down and up are Poisson,
// and come in random order. That order matters only while a wall is within their reach, so each
// stretch is made about as long as keeps it out.
bool Grid::leap_along(std::size_t axis, int& place, double duration, mrip::Random& random) const {
  const double down_rate = entries_[2 * axis];
  const double up_rate = entries_[2 * axis + 1];
  const auto time_to_use = [](int room, double rate) { return std::max(0.7 * room, 4.0) / rate; };
  while (duration > 0) {
    const double stretch =
        std::min({duration, time_to_use(place, down_rate), time_to_use(cells_ - place, up_rate)});
    duration -= stretch;
    auto downs = static_cast<int>(random.poisson(down_rate * stretch));
    auto ups = static_cast<int>(random.poisson(up_rate * stretch));
    while (downs >= place || ups >= cells_ - place) {
      const bool is_down = random.uniform() * (downs + ups) < downs;
      --(is_down ? downs : ups);
      place += is_down ? -1 : 1;
      if (place == 0 || place == cells_) return false;
    }
    place += ups - downs;
  }
  return true;
}

}  // namespace expmv
