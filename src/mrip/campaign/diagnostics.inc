// One entry for each diagnostic: its value, its stable code, its severity, whether it goes into the summary,
// and its words. $results and $at name the results and points concerned, and $1 to $3 are its facts.
// What may differ between two runs of one campaign is not stored.

MRIP_DIAGNOSTIC(kIrreproducible, "first-to-finish", kGrave, kStored,
  "Only the first $1 replications of each point to finish are merged. The result is irreproducible, and it is biased if the run time depends on the result.")
MRIP_DIAGNOSTIC(kConditional, "conditional", kGrave, kStored,
  "All results are conditional, and may be biased: $1 left out for failing or for unusable values. They describe only the replications that went well.")
MRIP_DIAGNOSTIC(kFailures, "failures", kGrave, kStored,
  "All results$at are conditional: they leave out $1 that failed, as may_fail allows. By cause: $2.")
MRIP_DIAGNOSTIC(kWitnessDiffers, "witness-differs", kGrave, kStored,
  "As a witness, $1 ran again and gave other results, so this may be a mix of two experiments. Look for another module, library, variable or data file, and start again with another --out.$2")
MRIP_DIAGNOSTIC(kCopies, "identical-outputs", kGrave, kStored,
  "There are identical outputs among $1, which chance does not explain. The simulator may ignore its $2; see 'mrip check'.")
MRIP_DIAGNOSTIC(kSeedNotGiven, "seed-not-given", kGrave, kStored,
  "The simulator is not given its seed, so nothing keeps its random numbers apart from those of other replications and campaigns. Put {seed} in the command, a template or [environment].")
MRIP_DIAGNOSTIC(kStatusNotOpened, "status-not-opened", kGrave, kStored,
  "The simulator did not open its status$1, so nothing keeps its random numbers apart from those of other replications and campaigns. Have it load {status}, or pass it {seed}$2.")
MRIP_DIAGNOSTIC(kConsecutiveSeeds, "consecutive-seeds", kGrave, kStored,
  "The seeds of this bundle are consecutive. $1")
MRIP_DIAGNOSTIC(kFewDominate, "few-values-dominate", kGrave, kStored,
  "A few values dominate the variance of $results$at$1, so the error bars there cannot be trusted; run more replications.")
MRIP_DIAGNOSTIC(kFewDominateDifference, "few-values-dominate-difference", kGrave, kStored,
  "A few values dominate the variance of the differences of $results$at, so their intervals and p-values cannot be trusted; run more replications.")
MRIP_DIAGNOSTIC(kFewDominateRows, "few-values-dominate-rows", kGrave, kStored,
  "A few values dominate the variance in some rows of $1$at, such as $results, so their errors cannot be trusted; run more replications.")
MRIP_DIAGNOSTIC(kOneWeight, "one-weight-dominates", kGrave, kStored,
  "One replication has most of the weight of $results$at, so the error cannot be judged; run more of a like size.")
MRIP_DIAGNOSTIC(kStopHeldUp, "precision-not-judged", kGrave, kStored,
  "[stop] was not met$at, and cannot go past a replication that is missing.")
MRIP_DIAGNOSTIC(kImprecise, "precision-not-reached", kGrave, kStored,
  "The error that [stop] asks for was not reached$at; raise 'replications' and run again.$1")

MRIP_DIAGNOSTIC(kEarlierStop, "stopped-by-earlier-rule", kWarning, kStored,
  "This bundle stops by the rule of the release that began it, which took the error$at for smaller than it is. To go on by today's rule, set min_replications in [stop] to a new value.")
MRIP_DIAGNOSTIC(kNothingVaried, "nothing-varied", kWarning, kStored,
  "No result varied. Either each outcome is nearly certain, or the simulator ignores its $1; see 'mrip check'.")
MRIP_DIAGNOSTIC(kParameterUnused, "parameter-without-effect", kWarning, kStored,
  "Nothing was seen to pass $1 to the simulator, and no result clearly differs with it, so those points may be one experiment; see 'mrip check'.")
MRIP_DIAGNOSTIC(kSeveralVersions, "several-versions", kWarning, kStored,
  "The hosts had $1 versions of $2, whose results are merged as one; see that they are builds of the same thing.")
MRIP_DIAGNOSTIC(kProcessesLeft, "processes-left", kWarning, kStored,
  "In $1, idle background processes were still there after the simulator had ended, and were killed. If they had more to write, the outputs are cut: have the script wait for them. If they are only servers, set linger = 0 in [jobs].")
MRIP_DIAGNOSTIC(kFewWroteToStderr, "few-wrote-to-stderr", kWarning, kStored,
  "Only $1 wrote to stderr. If that is a failure, say so with forbid = \"...\" in [success].")
MRIP_DIAGNOSTIC(kUnlikeMeans, "means-of-other-replications", kWarning, kStored,
  "The means in the formula of $results$at rest on different replications, since some lack $1. For a formula of each replication's own results, use [each].")
MRIP_DIAGNOSTIC(kDerivedWithoutValue, "formula-without-value", kWarning, kStored,
  "$results is left out$at: the formula has no value there, as with a division by zero or a missing result.")
MRIP_DIAGNOSTIC(kDerivedWithoutError, "formula-without-error", kWarning, kStored,
  "$results has no error bar$at, since it rests on a single replication; run more.")
MRIP_DIAGNOSTIC(kEachWithoutValue, "each-without-value", kWarning, kStored,
  "The formula of $results has no value in some replications$at, as with a division by zero. The mean is over the others.")
MRIP_DIAGNOSTIC(kOptionalNeverThere, "optional-never-there", kWarning, kStored,
  "No replication has the optional result $results; see that it is spelled as in the output.")
MRIP_DIAGNOSTIC(kRepeatedName, "repeated-name", kWarning, kStored,
  "$results comes several times in $1, and is left out; to merge it, set repeated = \"last\", \"mean\" or \"sum\" in [[outputs]]")
MRIP_DIAGNOSTIC(kModelWarns, "model-warns", kWarning, kStored,
  "The model warns in some replications: $1")
MRIP_DIAGNOSTIC(kBias, "bias-above-error", kWarning, kStored,
  "The bias of $results$at is above its standard error, and is not in its interval; lower --bias.")
MRIP_DIAGNOSTIC(kErrorsDisagree, "errors-disagree", kWarning, kStored,
  "$1$at: the spread between the replications gives errors $2 times the simulator's own, which chance does not explain. $3")
MRIP_DIAGNOSTIC(kPartlyZero, "partly-zero", kWarning, kStored,
  "$1$at: $2 zero in only some replications. $3.")
MRIP_DIAGNOSTIC(kPartsNotMerged, "parts-not-merged", kWarning, kStored,
  "$1$at: $2 not merged, such as $3.")
MRIP_DIAGNOSTIC(kRanTwice, "copies-differ", kWarning, kShown,
  "$1 ran twice, and the two copies differ; the first to finish is merged. The simulator may not be reproducible: see 'mrip check'.")
MRIP_DIAGNOSTIC(kUnreadLines, "unread-lines", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kNoResults, "no-results", kWarning, kShown,
  "The outputs have no results, such as a line 'name value'; to see one: mrip show $1 0")
MRIP_DIAGNOSTIC(kIncomplete, "incomplete", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kFileSetAside, "file-set-aside", kWarning, kShown, "$1")

MRIP_DIAGNOSTIC(kNoSpread, "never-varied", kNote, kStored,
  "$results never varied$at; an error bar cannot allow for a rare value that has not come up.")
MRIP_DIAGNOSTIC(kRareValues, "rare-values-unseen", kNote, kStored,
  "[stop] was met after as few as $1 replications, which may all have missed a kind of value that comes once in $2. If such a value could be large, raise min_replications.")
MRIP_DIAGNOSTIC(kRowMeans, "means-of-rows", kNote, kShown,
  "$results in $1: each replication gives the mean of a table's rows. 'table' and 'skip' choose the rows; to average row by row instead, merge as \"table\".")

// These come while a campaign is read, planned and run, with their words from where they arise.
MRIP_DIAGNOSTIC(kPlaceholderStays, "placeholder-stays", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kFormatTooNarrow, "format-too-narrow", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kNoShell, "no-shell", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kEmptyArgument, "empty-argument", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kCountsUnused, "counts-unused", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kParameterNotPassed, "parameter-not-passed", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kTimeoutBeyondWalltime, "timeout-beyond-walltime", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kOutputShipped, "output-shipped", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kFileNotShipped, "file-not-shipped", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kFormatsUnfilled, "formats-unfilled", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kNameReused, "name-reused", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kStartsOver, "starts-over", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kLedgerRestored, "ledger-restored", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kLedgerUnreachable, "ledger-unreachable", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kSpacingKept, "spacing-kept", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kForeignRecords, "foreign-records", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kStreamsShared, "streams-shared", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kPointsChanged, "points-changed", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kEditAccepted, "edit-accepted", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kEditInDoubt, "edit-in-doubt", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kLocaleOverridden, "locale-overridden", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kLocaleHasComma, "locale-has-comma", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kBackend, "back-end", kNote, kShown, "$1")
MRIP_DIAGNOSTIC(kJobsLost, "jobs-lost", kWarning, kShown, "$1")
MRIP_DIAGNOSTIC(kSystem, "system", kWarning, kShown, "$1")
