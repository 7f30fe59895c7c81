#include "mrip/collect/merge_trial.h"

#include "mrip/base/files/folder.h"
#include "mrip/collect/derived.h"
#include "mrip/collect/mergers/merger.h"

namespace mrip {

Strings try_merging(const Bundle& bundle, Point point) {
  const Campaign& campaign = bundle.campaign();
  const RecordIndex records(bundle, RecordReader::Depth::kEverything);
  ResultTable table(records);
  table.read(records.done());
  const TemporaryFolder folder(bundle.root());
  const MergedFiles files(folder.path(), campaign.outputs);
  for (const Output& output : campaign.outputs) {
    // The user's own command may need a program that only another machine has.
    const auto merger = output.merge == Merge::kCommand ? nullptr : make_merger(output, files);
    if (!merger) continue;
    try {
      const ResultTable::Column* weights = table.weights_for(output);
      for (const Replication replication :
           bundle.layout().by_point(records.done())[point.value].members()) {
        const Serial serial = bundle.layout().serial(point, replication);
        merger->add({replication.value, records.load(serial),
                     weights != nullptr ? weights->value(serial) : output.events});
      }
    } catch (const InputError& error) {
      throw Error("{} cannot be merged: {}", output.file, error.what());
    }
  }
  try {
    const Derivation derivation(bundle, table);
    for (const std::string& name : campaign.stop.list("result")) {
      if (!derivation.find(name)) table.named(name, "the result of [stop]");
    }
  } catch (const Error& error) {
    return {formatted("in the first replication, {}", error.what())};
  }
  return {};
}

}  // namespace mrip
