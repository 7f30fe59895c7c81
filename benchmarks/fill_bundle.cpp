// bench-fill-bundle DIR RESULTS: writes the records that a simulator printing so many numbers would
// leave, so that merging a million replications can be timed without running them.
#include <random>

#include "mrip/bundle/record.h"
#include "mrip/bundle/status_pack.h"

namespace mrip {
namespace {

void fill(const Bundle& bundle, std::uint64_t results) {
  const Layout& layout = bundle.layout();
  const std::vector<std::uint64_t> statuses = StatusPacks(bundle).checksums();
  std::mt19937_64 engine(1);
  std::normal_distribution normal(5.0);
  for (const Job job : Jobs({0, layout.job_count()}).members()) {
    RecordWriter writer(bundle.new_record_file(job));
    for (const Serial serial : layout.serials_of(job).members()) {
      std::vector<Content> contents;
      contents.push_back({std::string(kStdout), {}, ""});
      for (std::uint64_t i = 0; i < results; ++i)
        contents.back().bytes += formatted("energy{} = {}\n", i, normal(engine));
      writer.append({bundle.plan().fingerprint,
                     layout.point_of(serial),
                     layout.replication_of(serial),
                     {statuses[layout.position_of(serial).value]},
                     "",
                     formatted("node{}", job.value % 20),
                     1'700'000'000'000 + 1000 * (job.value / 20 * layout.job_size() +
                                                 serial.value % layout.job_size()),
                     990'000,
                     {}},
                    contents);
    }
    writer.close();
  }
}

}  // namespace
}  // namespace mrip

int main(int count, char** words) {
  if (count != 3) return 2;
  mrip::fill(mrip::Bundle(words[1]), std::stoull(words[2]));
}
