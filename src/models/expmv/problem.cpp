#include "problem.h"

#include "graphs.h"
#include "matrix_market.h"
#include "mrip/base/error.h"

namespace expmv {
namespace {

using mrip::formatted;

constexpr double kMostJumps = 1e9;

Triple triple_of(const std::vector<double>& values, double fallback) {
  return values.empty() ? Triple{fallback, fallback, fallback}
                        : Triple{values[0], values[1], values[2]};
}

}  // namespace

void ProblemOptions::check() const {
  const auto given = [&](const std::vector<std::string>& names) {
    return std::ranges::count_if(names, [&](const auto& name) { return launcher_.is_given(name); });
  };
  const bool is_built_in = kind_ != "none";
  launcher_.require(given({"--matrix", "--edges"}) + (is_built_in ? 1 : 0) == 1,
                    "give one of --matrix, --edges and --problem");
  const auto wanted = given({"--entry", "--point", "--functional", "--communicability", "--all"});
  launcher_.require(wanted == 1 || (wanted == 0 && is_built_in),
                    "give one of --entry, --functional, --communicability and --all");
  const auto only_if = [&](bool applies, const std::vector<std::string>& names, const char* what) {
    if (!applies) launcher_.forbid(names, formatted("it is for {}", what));
  };
  const bool is_random = kind_ == "small-world" || kind_ == "scale-free";
  only_if(edges_.has_value(), {"--directed", "--unweighted"}, "--edges");
  only_if(edges_ || is_random || kind_ == "ring", {"--nodes"},
          "--edges, small-world, scale-free and ring");
  only_if(is_random, {"--graph-seed"}, "small-world and scale-free");
  only_if(kind_ == "small-world", {"--shortcuts"}, "small-world");
  only_if(kind_ == "triangles", {"--rounds"}, "triangles");
  only_if(kind_ == "convection-diffusion", {"--velocity"}, "convection-diffusion");
  only_if(is_grid(), {"--nx", "--boundary", "--point"}, "heat and convection-diffusion");
  only_if(!is_grid(), {"--vector", "--source", "--source-slope", "--mass"},
          "matrices and networks");

  launcher_.require(cells_ >= 2 && cells_ <= Grid::kMostCells && cells_ % 2 == 0,
                    formatted("--nx must be even, and from 2 to {}", Grid::kMostCells));
  launcher_.require(
      (velocity_.empty() || velocity_.size() == 3) && (point_.empty() || point_.size() == 3),
      "--velocity and --point take three numbers");
  launcher_.require(nodes_.value_or(3) >= (edges_ ? 1 : 3) && nodes_.value_or(3) <= kMostRows,
                    formatted("--nodes must be from 3 to {}", kMostRows));
  launcher_.require(shortcuts_ >= 0 && shortcuts_ <= 1, "--shortcuts must be from 0 to 1");
  launcher_.require(rounds_ <= 16, "--rounds may be 16 at most");
  launcher_.require(graph_seed_ <= UINT32_MAX, "--graph-seed must be below 2^32");
}

Problem ProblemOptions::load() const {
  check();
  Problem problem;
  problem.is_forward = is_forward_ || wants_all_;
  if (is_grid()) {
    load_grid(problem);
  } else {
    Matrix matrix = load_matrix(problem);
    const bool has_hubs = kind_ == "scale-free" || kind_ == "triangles";
    const double beta = beta_.value_or(has_hubs ? 1.0 / matrix.longest_row() : 1);
    if (has_hubs && !beta_) launcher_.add_figure("beta", beta);
    set_times(problem, beta);
    load_vectors(problem, matrix);
    if (beta < 0) matrix.negate();
    if (problem.is_forward) matrix = matrix.transposed();
    problem.chain = make_chain(std::move(matrix));
  }
  const double jumps = problem.times.back() * problem.chain->bounds().fastest_rate;
  launcher_.require(jumps <= kMostJumps,
                    formatted("beta times the largest row sum is {:.2g}, so a path could take as "
                              "many jumps; the limit is {:.0g}",
                              jumps, kMostJumps));
  set_wanted(problem);
  return problem;
}

void ProblemOptions::load_grid(Problem& problem) const {
  launcher_.require(beta_.value_or(1) >= 0,
                    "diffusion cannot run backwards; --beta must not be negative");
  set_times(problem, beta_.value_or(1));
  Triple velocity = triple_of(velocity_, kind_ == "heat" ? 0 : -1);
  auto grid = std::make_unique<Grid>(static_cast<int>(cells_), velocity);
  problem.initial = grid->bump();
  problem.source.constant = grid->inflow(boundary_);
  problem.boundary = boundary_;
  if (problem.is_forward) {
    for (double& component : velocity) component = -component;
    grid = std::make_unique<Grid>(static_cast<int>(cells_), velocity);
  }
  problem.grid = grid.get();
  problem.chain = std::move(grid);
}

Entries ProblemOptions::built_in_graph() const {
  const auto nodes = static_cast<Index>(nodes_.value_or(1000));
  const auto seed = static_cast<std::uint32_t>(graph_seed_);
  if (kind_ == "small-world") return small_world(nodes, shortcuts_, seed);
  if (kind_ == "scale-free") return scale_free(nodes, seed);
  return kind_ == "ring" ? ring(nodes) : triangles(static_cast<unsigned>(rounds_));
}

Matrix ProblemOptions::load_matrix(Problem& problem) const {
  if (edges_) {
    EdgeList list = read_edge_list(*edges_, {is_directed_, is_unweighted_, nodes_});
    problem.labels = std::move(list.labels);
    launcher_.add_figure("nodes", list.entries.height);
    return mrip::at_place(*edges_, [&] { return Matrix(list.entries, Matrix::Repeats::kMerge); });
  }
  if (!matrix_) return {built_in_graph(), Matrix::Repeats::kMerge};
  const Entries entries = read_matrix(*matrix_);
  Matrix matrix(entries, Matrix::Repeats::kAdd);
  if (matrix.repeats_found > 0 && entries.values.empty())
    launcher_.warn(
        "the 0/1 matrix repeats entries, which are added up; --edges would count them once.");
  return matrix;
}

void ProblemOptions::load_vectors(Problem& problem, Matrix& matrix) const {
  const Index size = matrix.size();
  if (vector_) problem.initial = Field::of(read_vector(*vector_, size));
  const LumpedMass lumped = mass_ ? read_lumped_mass(*mass_, size) : LumpedMass();
  const std::vector<double>& mass = lumped.diagonal;
  if (lumped.was_lumped)
    launcher_.warn(
        "the mass matrix is not diagonal, so its row sums stand in for it, which changes x.");
  if (mass_) matrix.divide_rows(mass);
  const auto source_term = [&](const std::string& file, double sign) {
    std::vector<double> values = read_vector(file, size);
    for (Index row = 0; row < size; ++row) values[row] *= mass_ ? sign / mass[row] : sign;
    return Field::of(std::move(values));
  };
  // Backwards in time, y(t) = x(-t) has y' = -Ay - g(-t).
  if (source_) problem.source.constant = source_term(*source_, problem.time_sign);
  if (source_slope_) problem.source.slope = source_term(*source_slope_, 1);
}

void ProblemOptions::set_times(Problem& problem, double beta) const {
  problem.time_sign = beta < 0 ? -1 : 1;
  std::vector<double>& times = problem.times;
  times = {std::abs(beta)};
  for (const double time : times_) {
    times.push_back(problem.time_sign * time + 0.0);
    launcher_.require(times.back() >= 0 && times.back() <= times.front(),
                      "--times must lie between 0 and --beta");
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
}

void ProblemOptions::set_wanted(Problem& problem) const {
  const Index size = problem.chain->size();
  const std::vector<std::uint64_t>& labels = problem.labels;
  if (entry_ && !labels.empty()) {
    const auto found = std::ranges::lower_bound(labels, *entry_);
    launcher_.require(found != labels.end() && *found == *entry_,
                      formatted("--entry: no edge has the node {}", *entry_));
    problem.entry = static_cast<Index>(found - labels.begin());
  } else if (entry_) {
    launcher_.require(*entry_ < size, formatted("--entry must be from 0 to {}", size - 1));
    problem.entry = static_cast<Index>(*entry_);
  } else if (functional_) {
    problem.functional = Field::of(read_vector(*functional_, size));
  } else if (wants_mean_ || (!wants_all_ && !is_grid())) {
    problem.functional = Field::constant(1.0 / size);
  } else if (!wants_all_) {
    problem.entry = problem.grid->row_at(triple_of(point_, 0));
    launcher_.require(problem.entry.has_value(),
                      "--point must be a node inside the grid: -4 + 8p / nx along each axis");
  }
}

}  // namespace expmv
