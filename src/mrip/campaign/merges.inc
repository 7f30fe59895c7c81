// One line for each kind of merge: its value, its name, what it gives, the function in collect/mergers/
// that makes its merger, and its keys in [[outputs]].
MRIP_MERGE(kStats, "stats", kResults, no_merger, "format", "results", "optional", "repeated", "decimal", "weight", "table", "skip", "patterns", "datasets", "convert", "convert_files")
MRIP_MERGE(kPool, "pool", kFile, make_pool_merger, "format", "events", "convert", "convert_files")
MRIP_MERGE(kSum, "sum", kFile, make_array_merger, "format", "type", "output_type", "byte_order", "shape", "datasets", "events", "convert", "convert_files")
MRIP_MERGE(kMean, "mean", kFile, make_array_merger, "format", "type", "byte_order", "shape", "datasets", "weight", "convert", "convert_files")
MRIP_MERGE(kHistogram, "histogram", kFile, make_cell_merger, "format", "decimal", "keys", "values", "column", "bins", "range", "table", "skip", "datasets", "events", "convert", "convert_files")
MRIP_MERGE(kTable, "table", kFile, make_cell_merger, "format", "decimal", "keys", "values", "weight", "table", "skip", "convert", "convert_files")
MRIP_MERGE(kConcat, "concat", kFile, make_concat_merger, "format", "decimal", "header", "table", "skip", "convert", "convert_files")
MRIP_MERGE(kKeep, "keep", kCopies, make_keep_merger)
MRIP_MERGE(kCommand, "command", kOutsideFile, make_command_merger, "command", "batch")
MRIP_MERGE(kAudit, "audit", kResults, no_merger)
MRIP_MERGE(kTally, "tally", kResults, no_merger)
