-- The status database, version 1. `PRAGMA application_id` is 0x6D726970 ("mrip") and
-- `PRAGMA user_version` is the version. Integers that can pass 2^63 are stored as decimal text.

CREATE TABLE sets (
  id        INTEGER PRIMARY KEY,
  name      TEXT NOT NULL UNIQUE,
  generator TEXT NOT NULL,
  technique TEXT NOT NULL,  -- 'sequence-splitting' or 'unknown'
  seed      TEXT NOT NULL,  -- '' if the technique is unknown
  spacing   TEXT NOT NULL   -- '0' if the technique is unknown
);

CREATE TABLE statuses (
  set_id       INTEGER NOT NULL REFERENCES sets,
  status_index INTEGER NOT NULL,
  checksum     INTEGER NOT NULL,  -- the status's 64 bits of XXH3, read as signed
  state        BLOB NOT NULL,     -- 32-bit little-endian words
  PRIMARY KEY (set_id, status_index)
) WITHOUT ROWID;

-- The ledger. A row holds the draws [first * spacing, (first + count) * spacing) of a sequence.
CREATE TABLE stretches (
  id        INTEGER PRIMARY KEY,  -- a campaign uses its stretches in this order
  campaign  TEXT NOT NULL,
  generator TEXT NOT NULL,
  sequence  TEXT NOT NULL,        -- 'seed S', or 'set NAME' for statuses of unknown origin
  spacing   TEXT NOT NULL,        -- '1' for statuses of unknown origin
  first     TEXT NOT NULL,
  count     INTEGER NOT NULL,
  pinned    INTEGER NOT NULL      -- 1 if the campaign chose `first` itself
);

-- The statuses that campaigns started from, to catch one that comes back under another origin.
CREATE TABLE starts (
  campaign       TEXT NOT NULL,
  generator      TEXT NOT NULL,
  sequence       TEXT NOT NULL,
  list_checksum  INTEGER NOT NULL,
  checksums      BLOB NOT NULL,   -- 64-bit little-endian, ascending
  UNIQUE (campaign, generator, sequence, list_checksum)
);
