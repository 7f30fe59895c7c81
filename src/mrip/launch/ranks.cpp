#include "mrip/launch/ranks.h"

#include <algorithm>
#include <array>

#include "mrip/base/numbers/bytes.h"
#include "mrip/base/system/host.h"

#if MRIP_HAS_MPI
#include <mpi.h>
#endif

namespace mrip {
namespace {

bool was_started_as_ranks() {
  // A campaign's job is one process, whatever launched its worker.
  if (!environment_variable("MRIP_STATUS").empty()) return false;
  const auto is_several = [](const char* name) {
    return parse_unsigned(environment_variable(name)).value_or(1) > 1;
  };
  return is_several("OMPI_COMM_WORLD_SIZE") || is_several("PMI_SIZE") ||
         (is_several("SLURM_STEP_NUM_TASKS") && !environment_variable("PMIX_RANK").empty());
}

}  // namespace

double Ranks::broadcast_number(double number) const {
  std::string bytes;
  put(bytes, std::bit_cast<std::uint64_t>(number));
  return std::bit_cast<double>(ByteReader(broadcast(bytes)).get<std::uint64_t>());
}

#if MRIP_HAS_MPI

Ranks::Ranks() {
  if (!was_started_as_ranks()) return;
  int provided = 0;
  int rank = 0;
  int size = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw Error("this MPI library does not work with threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  rank_ = static_cast<std::size_t>(rank);
  size_ = static_cast<std::size_t>(size);
}

Strings Ranks::gather(const std::string& text) const {
  constexpr int kTag = 1;
  if (!is_root())
    MPI_Send(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, kTag, MPI_COMM_WORLD);
  Strings texts{text};
  for (int rank = 1; is_root() && texts.size() < size_; ++rank) {
    MPI_Status status;
    int size = 0;
    MPI_Probe(rank, kTag, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_CHAR, &size);
    MPI_Recv(texts.emplace_back(static_cast<std::size_t>(size), '\0').data(), size, MPI_CHAR, rank,
             kTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return texts;
}

std::string Ranks::broadcast(std::string text) const {
  if (size_ == 1) return text;
  int size = static_cast<int>(text.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  text.resize(static_cast<std::size_t>(size));
  MPI_Bcast(text.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);
  return text;
}

void Ranks::finish() const {
  if (size_ > 1) MPI_Finalize();
}

Range Ranks::ask_root(std::uint64_t wish) const {
  std::array<std::uint64_t, 2> range{};
  MPI_Sendrecv(&wish, 1, MPI_UINT64_T, 0, 0, range.data(), 2, MPI_UINT64_T, 0, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
  return {range[0], range[1]};
}

bool Ranks::serve(const std::function<Range(std::uint64_t)>& answer) const {
  int waiting = 0;
  MPI_Status status;
  // Open MPI may only notice a message in one call, and report it in the next.
  for (int i = 0; i < 2 && size_ > 1 && waiting == 0; ++i)
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
  if (waiting == 0) return false;
  std::uint64_t wish = 0;
  MPI_Recv(&wish, 1, MPI_UINT64_T, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  const Range range = answer(wish);
  const std::array ends{range.begin, range.end};
  MPI_Send(ends.data(), 2, MPI_UINT64_T, status.MPI_SOURCE, 0, MPI_COMM_WORLD);
  return true;
}

#else

Ranks::Ranks() {
  if (was_started_as_ranks())
    throw InputError("this program was built without MPI; use --threads, or build mrip with MPI");
}
Strings Ranks::gather(const std::string& text) const { return {text}; }
std::string Ranks::broadcast(std::string text) const { return text; }
void Ranks::finish() const {}
Range Ranks::ask_root(std::uint64_t /*wish*/) const { return {}; }
bool Ranks::serve(const std::function<Range(std::uint64_t)>& /*answer*/) const { return false; }

#endif

}  // namespace mrip
