#include "mrip/random/random.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace mrip {
namespace {

/// The logarithm of a Poisson probability. Its large terms are cancelled by hand.
double log_poisson(double count, double mean) {
  if (count < 16) {
    double factorial = 1;
    for (int factor = 2; factor <= count; ++factor) factorial *= factor;
    return count * portable_log(mean) - mean - portable_log(factorial);
  }
  const double s = (count - mean) / (count + mean);
  const double deviance =
      std::abs(s) < 0.17
          ? (count - mean) * s + count * s * s * s * detail::horner(detail::kLogSeries, s * s)
          : count * portable_log(count / mean) - (count - mean);
  const double stirling = detail::horner(std::array{-1 / 1680.0, 1 / 1260.0, -1 / 360.0, 1 / 12.0},
                                         1 / (count * count)) /
                          count;
  return -deviance - stirling - portable_log(6.283185307179586 * count) / 2;
}

constexpr std::size_t rounded_up(std::size_t count, std::size_t step) {
  return (count + step - 1) / step * step;
}

bool all_normals_from(std::span<const double> uniforms, double* normals) {
  for (std::size_t at = 0; at < uniforms.size(); at += detail::kNormalBlock) {
    if (!detail::normals_from_uniforms(
            uniforms.subspan(at, std::min(detail::kNormalBlock, uniforms.size() - at)),
            normals + at))
      return false;
  }
  return true;
}

}  // namespace

void Random::note_usage() {
  constexpr std::size_t kBetweenWatches = 500;
  if (!is_watching_) {
    is_watching_ = until_watching_-- == 0;
    return;
  }
  usage_[watched_++] =
      is_in_opening() ? next_ - lane_ * opening_size_ : drawn_before_ + next_ - kOpeningsSize;
  if (watched_ < usage_.size()) return;
  // A number that goes unused costs far less than a sample that has to go on by itself.
  auto* const most = usage_.begin() + usage_.size() * 7 / 8;
  std::ranges::nth_element(usage_, most);
  usual_draws_ = rounded_up(std::max<std::size_t>(*most, 1), 4);
  watched_ = 0;
  is_watching_ = false;
  until_watching_ = kBetweenWatches;
}

void Random::seek_slowly(std::uint64_t substream) {
  // Beyond this, one substream fills the vectors by itself.
  constexpr std::size_t kLongestOpening = kOpeningsSize / 12;
  note_usage();
  const bool is_next = substream == substream_ + 1;
  if (is_next && lane_ + 1 < lanes_) return enter_opening(substream, lane_ + 1);

  for (Transformed* transformed : {&normals_, &exponentials_})
    transformed->end = transformed->openings_mask = transformed->singles[0] = 0;
  if (is_next && usual_draws_ > 0 && usual_draws_ <= kLongestOpening) {
    opening_size_ = usual_draws_;
    lanes_ = std::min(detail::kMostRowLanes, kOpeningsSize / opening_size_ / 8 * 8);
    if (source_->fill_openings(substream, {buffer_.data(), lanes_, opening_size_}))
      return enter_opening(substream, 0);
  }
  source_->seek(substream);
  substream_ = substream;
  lanes_ = drawn_before_ = 0;
  next_ = end_ = kOpeningsSize;
}

void Random::refill() {
  // A long sample gets what most need at once. From there the pieces start small, and grow.
  if (is_in_opening()) {
    source_->seek_after_opening(lane_);
    drawn_before_ = opening_size_;
  } else {
    drawn_before_ += end_ - kOpeningsSize;
  }
  const std::size_t usual = lanes_ > 0 ? opening_size_ : usual_draws_;
  const std::size_t wish =
      drawn_before_ < usual
          ? usual - drawn_before_
          : drawn_before_ - usual +
                (usual > 4 ? rounded_up(std::min<std::size_t>(usual / 2, 16 + usual / 8), 8) : 4);
  const std::size_t size =
      std::min(kRestSize, wish < 40 ? wish : rounded_up(std::max<std::size_t>(wish, 64), 16));
  source_->fill(std::span(buffer_).subspan(kOpeningsSize, size));
  next_ = kOpeningsSize;
  end_ = next_ + size;
  for (Transformed* transformed : {&normals_, &exponentials_})
    transformed->end = transformed->singles[1] = 0;
}

bool Random::transform_ahead(Transformed& transformed, BulkTransform transform) {
  constexpr std::size_t kSinglesFirst = 3;
  // In bulk, so many cost what one does singly.
  constexpr std::size_t kBulkGain = 6;
  if (next_ == end_) refill();
  const bool of_openings = is_in_opening();
  std::size_t& singles = transformed.singles[of_openings ? 0 : 1];
  const std::size_t begin = next_ / 8 * 8;
  const std::size_t end = of_openings ? lanes_ * opening_size_ : end_ / 8 * 8;
  const std::size_t passed = of_openings ? next_ : next_ - kOpeningsSize;
  // What paid for the openings pays for the rest.
  const bool pays = transformed.openings_mask != 0 ||
                    (singles + 1 >= kSinglesFirst && (singles + 1) * kBulkGain >= passed);
  if (singles > buffer_.size()) return false;
  ++singles;
  if (!pays || end < next_ + 6) return false;
  if (!transform(std::span(buffer_).subspan(begin, end - begin), &transformed.values[begin])) {
    singles = SIZE_MAX;  // a coarse tail takes more numbers, so these go one by one
    return false;
  }
  if (of_openings) transformed.openings_mask = SIZE_MAX;
  transformed.end = std::min(end, end_);
  return true;
}

double Random::normal_slowly() {
  if (transform_ahead(normals_, all_normals_from)) return normals_.values[next_++];
  return detail::normal_from(uniform(), [this] { return uniform(); });
}

double Random::exponential_slowly() {
  if (transform_ahead(exponentials_, detail::exponentials_from_uniforms))
    return exponentials_.values[next_++];
  return detail::exponential_from([this] { return uniform(); });
}

std::uint64_t Random::integer(std::uint64_t count) {
  return detail::integer_from(count, lattice_, [this] { return uniform(); });
}

std::uint64_t Random::poisson(double mean) {
  if (!(mean >= 0 && mean <= 1e12))
    throw std::invalid_argument("the mean of a Poisson number must be from 0 to 1e12");
  if (mean >= 10) return large_poisson(mean);
  const double limit = portable_exp(-mean);
  std::uint64_t count = 0;
  for (double product = uniform(); product > limit; product *= uniform()) ++count;
  return count;
}

// Hörmann's transformed rejection with squeeze (PTRS).
std::uint64_t Random::large_poisson(double mean) {
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  for (;;) {
    const double u = uniform() - 0.5;
    const double v = uniform();
    const double edge = 0.5 - std::abs(u);
    const double count = std::floor((2 * a / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return static_cast<std::uint64_t>(count);
    if (count < 0 || (edge < 0.013 && v > edge)) continue;
    const double height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
    if (portable_log(height) <= log_poisson(count, mean)) return static_cast<std::uint64_t>(count);
  }
}

void Random::fill_uniform(std::span<double> values) {
  while (!values.empty()) {
    if (next_ == end_ && values.size() >= 64 && !is_in_opening()) {
      drawn_before_ += values.size();
      return source_->fill(values);
    }
    if (next_ == end_) refill();
    const std::size_t buffered = std::min(values.size(), end_ - next_);
    std::copy_n(buffer_.begin() + next_, buffered, values.begin());
    next_ += buffered;
    values = values.subspan(buffered);
  }
}

void Random::fill_normal(std::span<double> values) {
  while (!values.empty()) {
    if (next_ == end_) refill();
    const auto uniforms = std::span(buffer_).subspan(
        next_, std::min({values.size(), end_ - next_, detail::kNormalBlock}));
    if (detail::normals_from_uniforms(uniforms, values.data())) {
      next_ += uniforms.size();
    } else {
      // A coarse tail takes more uniform numbers, which shifts all that follow.
      for (double& value : values.first(uniforms.size())) value = normal();
    }
    values = values.subspan(uniforms.size());
  }
}

}  // namespace mrip
