// libFuzzer's way into each reader; $MRIP_READER chooses one. A reader may refuse its input with an
// Error of ours. Any other exception, a crash, a hang or a flood of memory is a fault.
#include <cstdlib>
#include <map>

#include "expmv/edge_list.h"
#include "expmv/matrix_market.h"
#include "mrip/backend/kinds.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/base/system/host.h"
#include "mrip/bundle/parcel.h"
#include "mrip/bundle/plan.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/campaign/parameter_table.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/collect/stored_input.h"
#include "mrip/foam/foam_file.h"
#include "mrip/stats/scores.h"
#include "mrip/status/status_reader.h"
#include "mrip/status/status_writer.h"

namespace mrip {
namespace {

using Bytes = std::string_view;

const Path& scratch() {
  static const TemporaryFolder folder(system_temporary_folder());
  return folder.path();
}

Path as_file(Bytes bytes) {
  Path path = scratch() / "input";
  File::create(path).write(bytes);
  return path;
}

void allowing_refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error&) {
  }
}

void merge_twice(Bytes bytes, const Output& output) {
  Record record;
  record.parts = {{output.file, bytes.size(), Checksum::of(bytes), 0}};
  record.parts.push_back({output.file + "//data", bytes.size(), Checksum::of(bytes), 0});
  const RecordIndex::Loaded stored{record, std::make_shared<RecordReader>(as_file(bytes))};
  const std::vector<Output> outputs{output};
  const TemporaryFolder merged(scratch());
  const MergedFiles files(merged.path(), outputs);
  allowing_refusal([&] {
    const auto merger = make_merger(output, files);
    for (const std::uint64_t replication : {0U, 1U}) merger->add({replication, stored, 10});
    merger->finish();
  });
}

void fuzz_status(Bytes bytes) {
  const Status status = parse_status(bytes);
  const std::string xml = find_status_writer(status.series.generator, "xml").write(status);
  bool survives = false;
  allowing_refusal([&] { survives = parse_status(xml).words == status.words; });
  if (!survives) std::abort();
}

void read_as_results(Bytes bytes, const std::string& name) {
  allowing_refusal([&] {
    results_in(Input(name, bytes_in_memory(std::string(bytes))), {name, Merge::kStats});
  });
}

void fuzz_output(Bytes bytes) {
  for (const char* name : {"stdout", "out.csv", "out.json", "out.xvg"})
    read_as_results(bytes, name);
}

void fuzz_table(Bytes bytes) {
  for (const Merge merge : {Merge::kHistogram, Merge::kTable, Merge::kConcat})
    merge_twice(bytes, {"t", merge});
  merge_twice(
      bytes,
      {"t", Merge::kHistogram, {{{"column", {"x"}}, {"bins", {"4"}}, {"range", {"0", "9"}}}}});
}

void fuzz_array(Bytes bytes) {
  for (const char* name : {"a.npy", "a.mha", "a.h33", "a.nii", "a.npz"})
    merge_twice(bytes, {name, Merge::kSum});
}

void fuzz_pooled(Bytes bytes) {
  for (const char* name : {"a.csv", "a.3ddose", "a_tab.lis", "a-Dose.txt"})
    merge_twice(bytes, {name, Merge::kPool});
}

void fuzz_root(Bytes bytes) { merge_twice(bytes, {"a.root", Merge::kHistogram}); }

void fuzz_matrix(Bytes bytes) {
  const std::string file = as_file(bytes).string();
  allowing_refusal([&] { expmv::read_matrix(file); });
  allowing_refusal([&] { expmv::read_lumped_mass(file, 3); });
  const expmv::Matrix graph(expmv::read_edge_list(file, {}).entries,
                            expmv::Matrix::Repeats::kMerge);
}

/// With a true checksum, or nothing would get past it.
void fuzz_foam(Bytes bytes) {
  std::string sealed(bytes.substr(0, bytes.size() - 8));
  put(sealed, Checksum::of(sealed).value);
  foam::load_foam("camel", as_file(sealed).string());
}

void fuzz_bundle(Bytes bytes) {
  allowing_refusal([&] { parse_plan(bytes); });
  allowing_refusal([&] { Scores::parse(bytes).estimates(); });
  allowing_refusal([&] {
    RecordReader(as_file(bytes)).scan(0, RecordReader::Depth::kEverything, {[](Record&&, auto) {}});
  });
  const File file = File::open(as_file(bytes));
  for (ParcelReader parcel(file); parcel.next();) parcel.read([](Bytes) {});
}

const std::map<std::string, void (*)(Bytes)> kReaders{
    {"campaign", [](Bytes bytes) { read_campaign(as_file(bytes), backend_tables()); }},
    {"points", [](Bytes bytes) { read_parameter_table(as_file(bytes)); }},
    {"status", fuzz_status},
    {"output", fuzz_output},
    {"table", fuzz_table},
    {"array", fuzz_array},
    {"pooled", fuzz_pooled},
    {"root", fuzz_root},
    {"matrix", fuzz_matrix},
    {"foam", fuzz_foam},
    {"bundle", fuzz_bundle}};

}  // namespace
}  // namespace mrip

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const auto read = mrip::kReaders.at(mrip::environment_variable("MRIP_READER"));
  mrip::allowing_refusal([&] { read({data, size}); });
  return 0;
}
