-- The status database, version 1. `PRAGMA application_id` is 0x6D726970 ("mrip") and
-- `PRAGMA user_version` is the version. Integers that can pass 2^63 are stored as decimal text.

CREATE TABLE sets (
  id        INTEGER PRIMARY KEY,
  name      TEXT NOT NULL UNIQUE,
  generator TEXT NOT NULL,
  technique TEXT NOT NULL,  -- as in status.xsd
  seed      TEXT NOT NULL,  -- '' if the technique is unknown
  spacing   TEXT NOT NULL   -- '0' unless the technique is sequence splitting
);

CREATE TABLE statuses (
  set_id       INTEGER NOT NULL REFERENCES sets,
  status_index INTEGER NOT NULL,
  checksum     INTEGER NOT NULL,  -- the status's 64 bits of XXH3, read as signed
  state        BLOB NOT NULL,     -- 32-bit little-endian words
  PRIMARY KEY (set_id, status_index)
) WITHOUT ROWID;

CREATE TABLE verdicts (
  set_id       INTEGER NOT NULL REFERENCES sets,
  status_index INTEGER NOT NULL,
  battery      TEXT NOT NULL,
  test         TEXT NOT NULL,
  p            REAL NOT NULL,
  PRIMARY KEY (set_id, status_index, battery, test)
) WITHOUT ROWID;

-- The ledger. A row holds count * spacing draws of a sequence, from origin + first * spacing.
-- The sequences of a generator's keys, or of RANMAR's seeds, are laid end to end as one.
CREATE TABLE stretches (
  id        INTEGER PRIMARY KEY,  -- a campaign uses its stretches in this order
  campaign  TEXT NOT NULL,
  generator TEXT NOT NULL,
  sequence  TEXT NOT NULL,        -- 'seed S', 'all seeds', 'hashes of seed S' or 'set NAME'
  origin    TEXT NOT NULL,
  spacing   TEXT NOT NULL,        -- '1' where statuses have no place in a sequence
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
