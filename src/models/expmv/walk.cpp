#include "walk.h"

namespace expmv {
namespace {

using mrip::portable_exp;
using mrip::portable_expm1;

class Path {
 public:
  Path(const Chain& chain, Index start, mrip::Sample& sample) : chain_(chain), sample_(sample) {
    enter(start);
  }

  Index row() const { return row_; }
  double sign() const { return sign_; }
  double potential() const { return potential_; }
  /// The time of the next jump.
  double leaves() const { return leaves_; }

  void jump() {
    const Chain::Jump next = chain_.jump(row_, sample_);
    if (next.is_negative) sign_ = -sign_;
    enter(next.to);
  }

 private:
  void enter(Index row) {
    sample_.trace({leaves_, static_cast<double>(row), sign_});
    const double wait = sample_.exponential();
    const Chain::Site site = chain_.site(row);
    row_ = row;
    potential_ = site.potential;
    leaves_ = site.rate > 0 ? leaves_ + wait / site.rate : HUGE_VAL;
  }

  const Chain& chain_;
  mrip::Sample& sample_;
  Index row_ = 0;
  double sign_ = 1;
  double potential_ = 0;
  double leaves_ = 0;
};

/// The integral of W(s) g(X_s, t - s) is `fixed + t * per_time`, for any output time t.
struct SourceSum {
  double fixed = 0;
  double per_time = 0;

  void add(double weight, double path_time, double constant, double slope) {
    fixed += weight * (constant - path_time * slope);
    per_time += weight * slope;
  }
  double at(double time) const { return fixed + time * per_time; }
};

/// The trapezoid rule's weight, and Simpson's sum of the source, on nodes `step` apart.
class SimpsonSum {
 public:
  SimpsonSum(const Source& source, double step) : source_(source), step_(step) {}

  /// Goes to the next node, where the path is now.
  void advance(const Path& path) {
    if (nodes_ > 0) {
      add_node(sum_, nodes_ == 1 ? 1 : (nodes_ % 2 == 0 ? 4 : 2));
      exponent_ += step_ * (potential_ + path.potential()) / 2;
    }
    ++nodes_;
    row_ = path.row();
    potential_ = path.potential();
    weight_ = path.sign() * portable_exp(exponent_);
  }

  double weight() const { return weight_; }
  double sourced(double time) const {
    SourceSum closed = sum_;
    if (nodes_ > 1) add_node(closed, 1);
    return closed.at(time);
  }

 private:
  void add_node(SourceSum& sum, double factor) const {
    sum.add(factor * step_ / 3 * weight_, static_cast<double>(nodes_ - 1) * step_,
            source_.constant.at(row_), source_.slope.at(row_));
  }

  const Source& source_;
  double step_;
  std::uint64_t nodes_ = 0;
  Index row_ = 0;
  double potential_ = 0;
  double exponent_ = 0;
  double weight_ = 1;
  SourceSum sum_;
};

std::uint64_t steps_to(double time, double step) {
  return time == 0 ? 0 : static_cast<std::uint64_t>(std::llround(time / step));
}

void walk_in_steps(const Walk& walk, Path& path, double step, bool is_first,
                   const ArrivalSink& sink) {
  SimpsonSum fine(*walk.source, step);
  SimpsonSum coarse(*walk.source, 2 * step);
  std::uint64_t node = 0;
  for (std::size_t i = 0; i < walk.times.size(); ++i) {
    const double time = walk.times[i];
    for (const std::uint64_t last = steps_to(time, step); node <= last; ++node) {
      while (path.leaves() < static_cast<double>(node) * step) path.jump();
      fine.advance(path);
      if (!is_first && node % 2 == 0) coarse.advance(path);
    }
    sink({i, path.row(), fine.weight() - (is_first ? 0 : coarse.weight()),
          fine.sourced(time) - (is_first ? 0 : coarse.sourced(time))});
  }
}

// The trapezoid rule amounts to moving each jump to the middle of its step, so the cost does not
// depend on the number of steps. On the level below, the jump moves half a step further.
void walk_by_events(const Walk& walk, Path& path, double step, bool is_first,
                    const ArrivalSink& sink) {
  double moment = 0;
  double alternating = 0;
  for (std::size_t i = 0; i < walk.times.size(); ++i) {
    const std::uint64_t steps = steps_to(walk.times[i], step);
    const double time = static_cast<double>(steps) * step;
    while (path.leaves() < time) {
      const std::uint64_t k = std::min(static_cast<std::uint64_t>(path.leaves() / step), steps - 1);
      const double before = path.potential();
      path.jump();
      const double change = path.potential() - before;
      moment += change * (static_cast<double>(k) + 0.5);
      alternating += k % 2 == 0 ? change : -change;
    }
    const double exponent = time * path.potential() - step * moment;
    const double weight = path.sign() * portable_exp(exponent);
    sink({i, path.row(), is_first ? weight : -weight * portable_expm1(-step * alternating / 2)});
  }
}

}  // namespace

void Walk::direct(Index start, mrip::Sample& sample, const ArrivalSink& sink) const {
  Path path(chain, start, sample);
  double now = 0;
  double exponent = 0;
  SourceSum sourced;
  const auto stay_until = [&](double end) {
    const double length = end - now;
    const double potential = path.potential();
    if (source != nullptr) {
      const double constant = source->constant.at(path.row());
      const double slope = source->slope.at(path.row());
      if (constant != 0) {
        const double integral =
            potential * length == 0 ? length : portable_expm1(potential * length) / potential;
        sourced.add(path.sign() * portable_exp(exponent) * integral, 0, constant, 0);
      }
      if (slope != 0) {
        const double within = sample.uniform() * length;
        sourced.add(path.sign() * portable_exp(exponent + potential * within) * length,
                    now + within, 0, slope);
      }
    }
    exponent += potential * length;
    now = end;
  };
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (; path.leaves() < times[i]; path.jump()) stay_until(path.leaves());
    stay_until(times[i]);
    sink({i, path.row(), path.sign() * portable_exp(exponent), sourced.at(times[i])});
  }
}

void Walk::strang(Index start, mrip::Level level, mrip::Sample& sample,
                  const ArrivalSink& sink) const {
  Path path(chain, start, sample);
  const double step = std::ldexp(times.back(), -static_cast<int>(level.number));
  (source != nullptr ? walk_in_steps : walk_by_events)(*this, path, step, level.is_first, sink);
}

std::optional<unsigned> Walk::coarsest_level() const {
  for (int level = 0; level <= 20; ++level) {
    const bool suits = std::ranges::all_of(times, [&](double time) {
      const double steps = time == 0 ? 0 : std::ldexp(time / times.back(), level);
      return std::abs(steps - std::round(steps)) <= 1e-14 * steps;
    });
    if (suits) return level + (source != nullptr ? 1 : 0);
  }
  return std::nullopt;
}

}  // namespace expmv
