// The equation x' = Ax + g, x(0) = u, and what is wanted of x, as the options give them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "edge_list.h"
#include "field.h"
#include "grid.h"
#include "mrip/launch/launcher.h"
#include "walk.h"

namespace expmv {

struct Problem {
  /// Of A, or of its transpose if `is_forward`. A negative beta is turned into a positive one.
  std::unique_ptr<Chain> chain;
  /// Paths start from u and g, rather than from what is wanted.
  bool is_forward = false;
  Field initial = Field::constant(1);
  Source source;
  /// Not negative, and ascending.
  std::vector<double> times;
  /// -1 if beta is negative.
  double time_sign = 1;

  /// What is wanted: one of these, or else the whole vector.
  std::optional<Index> entry;
  std::optional<Field> functional;
  /// See EdgeList.
  std::vector<std::uint64_t> labels;

  /// The chain, if it is a grid, and the value on its boundary.
  const Grid* grid = nullptr;
  double boundary = 0;

  bool wants_whole_vector() const { return !entry && !functional; }
  std::uint64_t label_of(Index row) const { return labels.empty() ? row : labels[row]; }
};

class ProblemOptions {
 public:
  explicit ProblemOptions(mrip::Launcher& launcher) : launcher_(launcher) {}

  /// Reads the files or builds the matrix, which may take long.
  Problem load() const;

 private:
  using File = std::optional<std::string>;
  void check() const;
  bool is_grid() const { return kind_ == "heat" || kind_ == "convection-diffusion"; }
  void load_grid(Problem& problem) const;
  Matrix load_matrix(Problem& problem) const;
  Entries built_in_graph() const;
  void load_vectors(Problem& problem, Matrix& matrix) const;
  void set_times(Problem& problem, double beta) const;
  void set_wanted(Problem& problem) const;

  mrip::Launcher& launcher_;
  File matrix_ = launcher_.input_file("--matrix", "A, as a Matrix Market file");
  File edges_ = launcher_.input_file("--edges", "A, as lines of two nodes and perhaps a weight");
  bool is_directed_ = launcher_.flag("--directed", "An edge 'i j' is only a_ij");
  bool is_unweighted_ = launcher_.flag("--unweighted", "Ignore what follows an edge's nodes");
  std::string kind_ = launcher_.choice(
      "--problem",
      {"none", "heat", "convection-diffusion", "small-world", "scale-free", "ring", "triangles"},
      "A built-in A");
  std::optional<std::uint64_t> nodes_ =
      launcher_.count("--nodes", "Of a network (default: 1000, or those in --edges)");
  double shortcuts_ = launcher_.real("--shortcuts", 0.1, "For each node of a small world");
  std::uint64_t rounds_ = launcher_.count("--rounds", 6, "Of the triangles");
  std::uint64_t graph_seed_ = launcher_.count("--graph-seed", 1, "Picks a random network");
  std::uint64_t cells_ = launcher_.count("--nx", 32, "A grid's cells along each axis");
  std::vector<double> velocity_ =
      launcher_.reals("--velocity", "Of convection (default: -1,-1,-1)");
  double boundary_ = launcher_.real("--boundary", 0, "The value on a grid's boundary");

  File vector_ = launcher_.input_file("--vector", "u (default: all ones)");
  File source_ = launcher_.input_file("--source", "g at t = 0");
  File source_slope_ = launcher_.input_file("--source-slope", "dg/dt");
  File mass_ = launcher_.input_file("--mass", "M in M x' = Ax + g; a matrix is lumped by rows");
  std::optional<double> beta_ = launcher_.real(
      "--beta", "The time (default: 1, but 1 / largest degree for scale-free and triangles)");
  std::vector<double> times_ = launcher_.reals("--times", "Earlier times to give x at, too");

  std::optional<std::uint64_t> entry_ =
      launcher_.count("--entry", "Give this entry of x, counted from 0, or this node of --edges");
  std::vector<double> point_ =
      launcher_.reals("--point", "Give x at this node of a grid (default: 0,0,0)");
  File functional_ = launcher_.input_file("--functional", "Give v . x for this v");
  bool wants_mean_ = launcher_.flag(
      "--communicability", "Give the mean of x, which is the total communicability over n");
  bool wants_all_ = launcher_.flag("--all", "Give the whole vector");
  bool is_forward_ = launcher_.flag("--forward", "Start paths from u, as --all does");
};

}  // namespace expmv
