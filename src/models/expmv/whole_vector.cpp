#include "whole_vector.h"

#include "mrip/base/error.h"
#include "mrip/base/files/file.h"

namespace expmv {

WholeVector::WholeVector(const Problem& problem) : problem_(problem) {
  const std::size_t size = problem.chain->size() * problem.times.size();
  if (size > kMostRows) throw mrip::InputError("--out may have {} values at most", kMostRows);
  sums_.resize(size);
}

void WholeVector::add(std::span<const double> row) {
  const auto place = [&](std::size_t at) {
    return static_cast<std::size_t>(row[at + 1]) * problem_.times.size() +
           static_cast<std::size_t>(row[at]);
  };
  // A sample's scores for one place count as one value, so its first mention takes them all.
  for (std::size_t at = 0; at < row.size(); at += 3) {
    double score = 0;
    bool is_first = true;
    for (std::size_t other = 0; other < row.size() && is_first; other += 3) {
      if (place(other) != place(at)) continue;
      is_first = other >= at;
      score += row[other + 2];
    }
    if (is_first && score != 0) sums_[place(at)].add(score);
  }
}

void WholeVector::Sums::add(double score) {
  scores += score;
  if (std::isinf(scores))
    throw mrip::Error("the scores overflow; beta is too large for this matrix");
  const double old_unit = seen.magnitude();
  seen.include(score);
  const double shrink = old_unit / seen.magnitude();
  const double relative = score / seen.magnitude();
  squares = squares * shrink * shrink + relative * relative;
}

mrip::Estimate WholeVector::Sums::estimate(std::uint64_t samples) const {
  const auto count = static_cast<double>(samples);
  const double mean = scores / count;
  const double unit = seen.magnitude();
  const double spread = unit > 0 ? std::max(0.0, squares - (mean / unit) * (scores / unit)) : 0;
  const double error = unit * std::sqrt(spread / std::max(1.0, count - 1) / count);
  return {samples, mean, error * error * count, error, {}, seen.low, seen.high};
}

double WholeVector::largest_error(std::uint64_t samples) const {
  double largest = 0;
  for (const Sums& sums : sums_) largest = std::max(largest, sums.estimate(samples).standard_error);
  return largest;
}

std::uint64_t WholeVector::write(const std::string& file, std::uint64_t samples,
                                 const Estimator& estimator) const {
  std::vector<Interval> reaches;
  for (std::size_t time = 0; time < problem_.times.size(); ++time)
    reaches.push_back(estimator.reach(time));
  mrip::AtomicFile csv(file);
  csv.write("entry,time,x,stderr,trusted\n");
  std::uint64_t doubtful = 0;
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const std::size_t time = i % reaches.size();
    const mrip::Estimate estimate = sums_[i].estimate(samples);
    const bool is_trusted = !is_doubtful(estimate, reaches[time]);
    doubtful += is_trusted ? 0 : 1;
    csv.write(mrip::formatted("{},{},{},{},{:d}\n",
                              problem_.label_of(static_cast<Index>(i / reaches.size())),
                              problem_.time_sign * problem_.times[time], estimate.mean,
                              estimate.standard_error, is_trusted));
  }
  csv.commit();
  return doubtful;
}

}  // namespace expmv
